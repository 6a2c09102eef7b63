#include "mesh/cad/faces.h"

#include "base/log.h"
#include "base/text.h"
#include "mesh/io/formats.h"
#include "mesh/repair/repair.h"

#include <string.h>

enum { OUTLINE_NUMBERS = 10, UNSURE = -1 };

/* A mesh whose area differs from its face's by this share has lost the shape. A hexagon lacks 17% of a disc.
 */
static const double AREA_SLACK = 0.25;

typedef struct {
    int32_t face, code; /* the latter is 1 + that of step.h, bit by bit */
    int found;          /* how often in the latest run */
    double numbers[OUTLINE_NUMBERS];
} outline;

static int32_t take_number(em_cursor *report)
{
    return (int32_t)em_take_integer(report, EM_I32, 0, INT32_MAX, "a number from Gmsh");
}

static int read_outlines(em_gmsh *gmsh, outline **list, int32_t *count)
{
    em_cursor report = em_gmsh_report(gmsh);
    *list = NULL;
    for (*count = 0; em_report_find(&report, "outline"); ++*count) {
        TRY(EM_RESERVE(&gmsh->pool, *list, *count + 1));
        (*list)[*count].face = take_number(&report);
        for (int k = 0; k < OUTLINE_NUMBERS; k++)
            (*list)[*count].numbers[k] = em_take_real(&report, EM_F64, "a number from Gmsh");
    }
    return report.status;
}

/* It may stop at any value above `enough`. Boxes are less exact than the rest, and count less. */
static double difference(const outline *a, const outline *b, double enough)
{
    double sum = 0;
    for (int k = 0; k < OUTLINE_NUMBERS && sum <= enough; k++)
        sum += fabs(a->numbers[k] - b->numbers[k]) * (k < 4 ? 1 : 0.01);
    return sum;
}

/* Of faces that coincide, this is always the first. NULL if none is like it. */
static outline *nearest(outline *all, int32_t count, const outline *wanted)
{
    const double size = wanted->numbers[0];
    double least = 0.05 * size;
    outline *best = NULL;
    for (outline *other = all; other < all + count; other++) {
        const double apart = difference(other, wanted, least);
        if (apart < least) {
            least = apart - 1e-7 * size;
            best = other;
        }
    }
    return best;
}

typedef struct {
    const em_step *step;
    int32_t mask;
} choice;

static void write_choice(const void *data, FILE *file)
{
    em_step_write_some(((const choice *)data)->step, ((const choice *)data)->mask, file);
}

/* Loads only the faces whose codes have one bit, and sets that bit of the faces that look the same. */
static int find_bit(em_gmsh *gmsh, choice chosen, outline *all, int32_t count)
{
    outline *some;
    int32_t some_count;
    TRY(em_gmsh_write(gmsh, "some.step", write_choice, &chosen, &gmsh->model));
    if (em_gmsh_run(gmsh, EM_GMSH_OUTLINE, NULL) != ECHOMOT_OK && !strstr(gmsh->report, "\nempty"))
        return em_fail(gmsh->interrupted ? ECHOMOT_ERR_IO : ECHOMOT_ERR_INPUT,
                       "its names cannot be matched to its faces: %s", em_error_message());
    TRY(read_outlines(gmsh, &some, &some_count));
    for (int32_t i = 0; i < count; i++)
        all[i].found = 0;
    for (int32_t i = 0; i < some_count; i++) {
        outline *match = nearest(all, count, &some[i]);
        if (match) {
            match->code |= chosen.mask;
            match->found++;
        }
    }
    /* Faces that coincide cannot be told apart, so they have a code only if it is the same. */
    for (int32_t i = 0; i < count; i++) {
        outline *first = nearest(all, count, &all[i]);
        if (first && first->code & chosen.mask)
            first->found--;
    }
    for (int32_t i = 0; i < count; i++)
        all[i].code = all[i].found != 0 ? UNSURE : all[i].code;
    return ECHOMOT_OK;
}

/*
 * Gmsh's scripts see no names, and its numbers for the faces follow from no rule. So for n sets of names the
 * file is loaded log2(n) more times, each with some faces left out, and faces are known by their outlines.
 */
static int label_step_faces(em_gmsh *gmsh, const em_step *step, em_map *labels)
{
    outline *all;
    int32_t count;
    TRY(read_outlines(gmsh, &all, &count));
    em_gmsh other = *gmsh;
    other.pool = (em_pool){0};
    int status = ECHOMOT_OK;
    for (int32_t mask = 1; step->code_count > 1 && mask <= step->code_count && status == ECHOMOT_OK;
         mask *= 2)
        status = find_bit(&other, (choice){step, mask}, all, count);
    em_pool_free(&other.pool);
    if (status == ECHOMOT_ERR_INPUT)
        em_warn("mesh: the model gets no regions, as %s", em_error_message());
    if (status != ECHOMOT_OK)
        return status == ECHOMOT_ERR_INPUT ? ECHOMOT_OK : status;
    for (int32_t i = 0; i < count && step->code_count > 0; i++) {
        const outline *first = step->code_count == 1 ? NULL : nearest(all, count, &all[i]);
        const int32_t code = step->code_count == 1 ? 1 : first ? first->code : UNSURE;
        const int32_t label = code > 0 && code <= step->code_count ? step->labels[code - 1] : UNSURE;
        if (label != 0)
            TRY(em_map_put(&gmsh->pool, labels, (uint64_t)all[i].face, label));
    }
    return ECHOMOT_OK;
}

static int add_label(em_gmsh *gmsh, em_soup *soup, em_map *labels, int32_t face, int32_t label)
{
    TRY(em_soup_unite(soup, em_map_get(labels, (uint64_t)face), &label));
    return label ? em_map_put(&gmsh->pool, labels, (uint64_t)face, label) : ECHOMOT_OK;
}

static int label_script_faces(em_gmsh *gmsh, em_soup *soup, em_map *labels)
{
    const char *path = em_gmsh_path(gmsh, "report.names.msh");
    char *text;
    size_t size;
    TRY(path ? em_file_read(&gmsh->pool, path, &text, &size) : ECHOMOT_ERR_MEMORY);
    em_cursor names = em_cursor_over((em_word){text, size}), report = em_gmsh_report(gmsh);
    if (em_report_find(&names, "$PhysicalNames"))
        TRY(em_read_msh_names(&names, soup));
    while (em_report_find(&report, "member")) {
        const int32_t face = take_number(&report), dimension = take_number(&report),
                      number = take_number(&report);
        int32_t label;
        TRY(em_soup_group(
            soup, (em_group){.kind = dimension == 3 ? EM_VOLUME_GROUP : EM_SURFACE_GROUP, .number = number},
            &label));
        TRY(add_label(gmsh, soup, labels, face, label));
    }
    return report.status;
}

/* From the labels of the original faces to those of the united body's. */
static int label_parts(em_gmsh *gmsh, em_soup *soup, const em_map *originals, const em_map *kept,
                       em_map *labels)
{
    int unsure = 0;
    em_cursor report = em_gmsh_report(gmsh);
    while (em_report_find(&report, "part")) {
        const int32_t face = take_number(&report),
                      label = em_map_get(originals, (uint64_t)take_number(&report));
        unsure += label == UNSURE && em_map_get(kept, (uint64_t)face);
        TRY(add_label(gmsh, soup, labels, face, em_max(label, 0)));
    }
    if (unsure > 0)
        em_warn(
            "mesh: the names of %d faces could not be traced, as happens where faces coincide; they may be "
            "missing from their regions",
            unsure);
    return report.status;
}

static int32_t face_of(const em_soup *meshed, em_global t)
{
    const em_regions *regions = &meshed->regions; /* label l is region l - 1 alone */
    const int32_t label = em_soup_label_of(meshed, t);
    return label ? regions->list[regions->memberships[label - 1].region].number : 0;
}

/* Gmsh may give up on a face, or miss its shape, without an error. `kept` gives each face's label in
 * `meshed`. */
static int check_areas(em_gmsh *gmsh, const em_soup *meshed, em_map *kept)
{
    double *areas, total = 0, worst = 0;
    vec3 *places, place = {0};
    TRY(EM_ALLOC(&gmsh->pool, areas, meshed->regions.label_count + 1));
    TRY(EM_ALLOC(&gmsh->pool, places, meshed->regions.label_count + 1));
    for (em_global t = 0; t < meshed->triangle_count; t++) {
        const int32_t label = em_soup_label_of(meshed, t);
        const double area = vec3_norm(em_area_vector(meshed->vertices, meshed->triangles[t])) / 2;
        if (areas[label] == 0 && label > 0)
            TRY(em_map_put(&gmsh->pool, kept, (uint64_t)face_of(meshed, t), label));
        areas[label] += area;
        total += area;
        places[label] = em_soup_centre(meshed, t);
    }
    em_cursor report = em_gmsh_report(gmsh);
    while (em_report_find(&report, "face")) {
        const int32_t face = take_number(&report), label = em_map_get(kept, (uint64_t)face);
        const double exact = em_take_real(&report, EM_F64, "an area");
        if (label == 0 && (exact == 0 || exact > 1e-9 * total))
            return em_fail(ECHOMOT_ERR_INPUT, "Gmsh failed to mesh face %d; mend the model there", face);
        if (label > 0 && exact > 1e-4 * total && fabs(areas[label] / exact - 1) > worst) {
            worst = fabs(areas[label] / exact - 1);
            place = places[label];
        }
    }
    if (worst > AREA_SLACK)
        em_warn("mesh: the triangles miss the area of the face at (%g, %g, %g) m by %.0f%%; set a smaller "
                "max_edge",
                place.x, place.y, place.z, 100 * worst);
    return report.status;
}

int em_faces_gather(em_gmsh *gmsh, const em_step *step, const em_soup *meshed, em_soup *soup)
{
    em_map kept = {0}, originals = {0}, labels = {0};
    TRY(check_areas(gmsh, meshed, &kept));
    if (gmsh->is_script)
        TRY(label_script_faces(gmsh, soup, &originals));
    else if (step)
        TRY(label_step_faces(gmsh, step, &originals));
    TRY(label_parts(gmsh, soup, &originals, &kept, &labels));
    TRY(em_soup_from_arrays(meshed->vertex_count, meshed->vertices, meshed->triangle_count,
                            (const em_global(*)[3])meshed->triangles, soup));
    TRY(EM_RESERVE(&soup->pool, soup->regions.label, soup->triangle_count + 1));
    em_global bare = 0;
    for (em_global t = 0; t < soup->triangle_count; t++) {
        soup->regions.label[t] = em_map_get(&labels, (uint64_t)face_of(meshed, t));
        bare += soup->regions.label[t] == 0;
    }
    if (gmsh->is_script && originals.count > 0)
        em_log_change("unlike Gmsh, kept", bare, "triangle that is in no physical group",
                      "triangles that are in no physical group");
    return ECHOMOT_OK;
}
