#include "mesh/cad/cad.h"

#include "base/hash.h"
#include "base/log.h"
#include "base/path.h"
#include "base/text.h"
#include "mesh/cad/faces.h"
#include "mesh/cad/sizes.h"
#include "mesh/io/read.h"
#include "mesh/repair/repair.h"

#include <string.h>
#include <strings.h>

static const double EDGES_PER_WAVELENGTH = 10;
static const double LONGEST_IN_SIZES = 1.35; /* Gmsh's longest edges, in the size that it is asked for */
static const double MAX_TRIANGLES = 5e7;
static const double MILLIMETRE =
    1e-3; /* Gmsh converts STEP and IGES to it, since OpenCASCADE's tolerances suit it */

typedef enum { STEP, IGES, BREP, SCRIPT, NOT_CAD } format;

typedef struct {
    const em_mesh_source *source;
    format format;
    em_word file;
    em_gmsh gmsh; /* its pool serves all */
    em_step step;
    double stated_unit;         /* metres, or 0 */
    double largest, refinement; /* the size that the wavelength and max_edge allow, before the refinement */
    bool has_own_field;         /* the script sets the sizes itself */
    em_sizes sizes;
    em_soup survey, meshed, soup;
} mesher;

static format format_of(const char *path)
{
    static const struct {
        const char *extension;
        format format;
    } formats[] = {{".step", STEP}, {".stp", STEP},  {".iges", IGES},
                   {".igs", IGES},  {".brep", BREP}, {".geo", SCRIPT}};
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < sizeof formats / sizeof *formats; i++)
        if (strcasecmp(extension, formats[i].extension) == 0)
            return formats[i].format;
    return NOT_CAD;
}

bool em_is_cad_file(const char *path)
{
    return format_of(path) != NOT_CAD;
}

/* The sizes count to 6 digits, so that another machine's rounding does not matter. */
static uint64_t checksum_of(const em_mesh_source *source, em_word file)
{
    const double sizes[] = {source->unit, source->max_edge, source->wavelength, fmax(source->refinement, 1)};
    uint64_t hash = em_hash_bytes(EM_HASH_START, file.text, file.length);
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        hash = em_hash_number(
            hash, sizes[i] > 0 && isfinite(sizes[i]) ? (uint64_t)llround(1e6 * log(sizes[i])) : 1);
    return hash ? hash : 1;
}

uint64_t em_cad_checksum(const em_mesh_source *source)
{
    em_pool pool = {0};
    char *bytes;
    size_t size;
    const bool read = em_file_read(&pool, source->path, &bytes, &size) == ECHOMOT_OK;
    const uint64_t checksum = read ? checksum_of(source, (em_word){bytes, size}) : 0;
    em_pool_free(&pool);
    return checksum;
}

/* Column 73 of a line names its section. The unit is the 14th field of section G, where 3Habc is a string. */
static int read_iges(mesher *m)
{
    enum { COLUMNS = 72, UNIT_FIELD = 14 };
    static const double units[] = {0, 0.0254, 1e-3,    0,    0.3048, 1609.344,
                                   1, 1e3,    2.54e-5, 1e-6, 1e-2,   2.54e-8};
    size_t field = 1, number = 0, skip = 0, flag = 0;
    bool ended = false;
    for (em_cursor text = em_cursor_over(m->file); text.at < text.end;) {
        const em_word line = em_take_line(&text);
        const int section = line.length > COLUMNS ? line.text[COLUMNS] : 0;
        ended |= section == 'T';
        for (const char *c = line.text; section == 'G' && c < line.text + COLUMNS; c++)
            if (skip > 0) {
                skip--;
            } else if (*c >= '0' && *c <= '9') {
                number = 10 * number + (size_t)(*c - '0');
            } else if (*c != ' ') {
                flag = field == UNIT_FIELD ? number : flag;
                skip = *c == 'H' ? number : 0;
                field += *c == ',';
                number = 0;
            }
    }
    m->stated_unit = flag < sizeof units / sizeof *units ? units[flag] : 0;
    return ended ? ECHOMOT_OK
                 : em_fail(ECHOMOT_ERR_INPUT,
                           "this is no IGES file, or it is cut short: it has no terminate section");
}

/* The last line names the whole shape: its orientation, its number and its place. */
static int check_brep(em_word file)
{
    em_cursor text = em_cursor_over(file);
    if (!em_cursor_find(&text, "CASCADE Topology"))
        return em_fail(ECHOMOT_ERR_INPUT, "this is no BREP file in OpenCASCADE's text format");
    const char *shapes = em_cursor_find(&text, "\nTShapes ");
    text.at = shapes ? shapes + strlen("\nTShapes ") : text.end;
    int64_t left = em_take_count(&text, EM_I32, 2, "the number of shapes");
    for (em_word word; left > 0 && (word = em_take_word(&text)).length > 0;)
        left -= em_word_is(word, "*");
    em_take_word(&text);
    if (text.status || !em_cursor_more(&text))
        return em_fail(ECHOMOT_ERR_INPUT, "the BREP file is cut short");
    return ECHOMOT_OK;
}

static void write_copy(const void *data, FILE *file)
{
    fwrite(((const em_word *)data)->text, 1, ((const em_word *)data)->length, file);
}

/* Gmsh gets a copy of a model, since it would run a script that lay beside it under the same name and .opt.
 */
static int open_model(mesher *m)
{
    static const char *const copies[] = {[STEP] = "model.step", [IGES] = "model.iges", [BREP] = "model.brep"};
    em_gmsh *gmsh = &m->gmsh;
    const double unit = m->source->unit;
    const char *text = m->file.text;
    gmsh->unit = unit;
    gmsh->is_script = m->format == SCRIPT;
    gmsh->unites = gmsh->has_kernel =
        !gmsh->is_script || strstr(text, "OpenCASCADE") || strstr(text, "Include") || strstr(text, "Merge");
    TRY(em_gmsh_open(gmsh));
    if (gmsh->is_script) {
        m->has_own_field = strstr(text, "Background Field") || strstr(text, "Background Mesh");
        return em_path_absolute(&gmsh->pool, "", m->source->path, &gmsh->model);
    }
    if (m->format == STEP) {
        TRY(em_step_read(m->file, &gmsh->pool, &m->soup, &m->step));
        m->stated_unit = em_step_unit(&m->step, unit);
    } else {
        TRY(m->format == IGES ? read_iges(m) : check_brep(m->file));
    }
    if (m->stated_unit > 0 && unit != 1 && fabs(m->stated_unit / unit - 1) > 1e-3)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the file says that its unit is %g m, but the unit is given as %g m; leave that out",
                       m->stated_unit, unit);
    if (m->format != BREP && m->stated_unit == 0 && unit != 1 && unit != MILLIMETRE)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the file's own unit cannot be found, so %g m cannot be checked; leave it out", unit);
    gmsh->unit = m->format == BREP ? unit : MILLIMETRE;
    return em_gmsh_write(gmsh, copies[m->format], write_copy, &m->file, &gmsh->model);
}

static void write_survey_sizes(const void *data, FILE *file)
{
    const mesher *m = data;
    const double largest = fmin(m->largest, 1e20);
    fprintf(file, "em_count = em_area / (0.43 * (%.9g * em_metre)^2);\n", largest / m->refinement);
    fprintf(file, "If (em_count > %g)\n  Printf(\"huge %%g\", em_count) >> em_out;\n  Exit;\nEndIf\n",
            MAX_TRIANGLES);
    fprintf(file, "em_largest = Min(2 * %.9g * em_metre, em_size / 8);\n", largest);
    fputs("Mesh.MeshSizeMax = Min(Mesh.MeshSizeMax, em_largest);\nMesh.MeshSizeMin = em_largest / 300;\n"
          "Mesh.MeshSizeFromCurvature = 10;\nMesh.MeshSizeExtendFromBoundary = 0;\nMesh.ElementOrder = 2;\n",
          file);
}

static void write_final_sizes(const void *data, FILE *file)
{
    const mesher *m = data;
    fprintf(file, "Mesh.MeshSizeMax = Min(Mesh.MeshSizeMax, %.9g * em_metre);\n", m->sizes.largest);
    fputs("Mesh.MeshSizeMin = Min(Mesh.MeshSizeMin, Mesh.MeshSizeMax);\nMesh.ElementOrder = 1;\n", file);
    fprintf(file,
            "Mesh.MeshSizeFactor /= %.9g;\nMesh.MinimumCircleNodes = Ceil(Mesh.MinimumCircleNodes * %.9g);\n",
            m->refinement, m->refinement);
    if (m->has_own_field)
        return;
    /* Otherwise the short edges of a rim would spread over its whole face. */
    fputs("Mesh.MeshSizeExtendFromBoundary = 0;\n", file);
    em_sizes_write(&m->sizes, file);
}

/* If the bodies cannot be cut, it goes on without that; and without measuring, if they are not OpenCASCADE's.
 */
static int run(mesher *m, em_gmsh_task task, em_gmsh_filler *write_sizes, em_soup *soup)
{
    em_gmsh *gmsh = &m->gmsh;
    const char *sizes, *mesh = em_gmsh_path(gmsh, "mesh.msh");
    TRY(mesh ? em_gmsh_write(gmsh, "sizes.geo", write_sizes, m, &sizes) : ECHOMOT_ERR_MEMORY);
    const bool meant_to_unite = gmsh->unites;
    int status;
    while ((status = em_gmsh_run(gmsh, task, sizes)) == ECHOMOT_ERR_INPUT) {
        em_cursor report = em_gmsh_report(gmsh);
        if (em_report_find(&report, "huge"))
            return em_fail(status,
                           "it would need about %.2g triangles, and the limit is %.2g; check its unit, the "
                           "frequency and max_edge",
                           em_take_real(&report, EM_F64, "a count"), MAX_TRIANGLES);
        if (!strstr(gmsh->report, "\nloaded") || strstr(gmsh->report, "\nready") || gmsh->interrupted ||
            !(gmsh->unites || (gmsh->is_script && gmsh->has_kernel)))
            break;
        gmsh->has_kernel = gmsh->unites;
        gmsh->unites = false;
    }
    TRY(status);
    if (meant_to_unite && !gmsh->unites && gmsh->has_kernel)
        em_warn("mesh: Gmsh failed to unite the bodies, so each is meshed by itself; unite them in the CAD "
                "program");
    return em_soup_read(mesh, gmsh->unit, soup);
}

static void report_shape(const mesher *m)
{
    const double wavelength = m->source->wavelength, extent = m->sizes.extent;
    em_cursor report = em_gmsh_report(&m->gmsh);
    if (em_report_find(&report, "hidden"))
        em_log_change("united the bodies, and dropped",
                      em_take_integer(&report, EM_I32, 0, INT32_MAX, "a count"),
                      "face within or between them", "faces within or between them");
    em_log("mesh: Gmsh made %d triangles, with sides of about %.3g m or less", m->meshed.triangle_count,
           m->sizes.largest / m->refinement);
    if (m->stated_unit > 0 && m->stated_unit < 1 && isfinite(wavelength) && extent < wavelength / 100)
        em_warn("mesh: the body measures %.3g m, far less than the wavelength of %.3g m; the file says that "
                "its unit "
                "is %g m, so check that it was saved in the unit that it was drawn in",
                extent, wavelength, m->stated_unit);
}

static int make_mesh(mesher *m, em_mesh **mesh)
{
    const em_mesh_source *source = m->source;
    const double wavelength = source->wavelength > 0 ? source->wavelength : (double)INFINITY;
    m->refinement = fmax(source->refinement, 1);
    m->largest = fmin(wavelength / EDGES_PER_WAVELENGTH,
                      source->max_edge > 0 ? source->max_edge / LONGEST_IN_SIZES : (double)INFINITY);
    TRY(open_model(m));
    TRY(run(m, EM_GMSH_PLAIN, write_survey_sizes, &m->survey));
    TRY(em_sizes_choose(&m->survey, m->largest, wavelength, &m->gmsh.pool, &m->sizes));
    TRY(run(m, EM_GMSH_TRACE, write_final_sizes, &m->meshed));
    report_shape(m);
    TRY(em_faces_gather(&m->gmsh, m->format == STEP ? &m->step : NULL, &m->meshed, &m->soup));
    TRY(em_mesh_from_soup(&m->soup, source->max_edge / m->refinement, mesh));
    (*mesh)->plain_checksum = 0;
    (*mesh)->cad_checksum = checksum_of(source, m->file);
    return ECHOMOT_OK;
}

int em_cad_mesh(const em_mesh_source *source, em_mesh **mesh)
{
    mesher m = {.source = source, .format = format_of(source->path)};
    char *bytes = NULL;
    int status = em_file_read(&m.gmsh.pool, source->path, &bytes, &m.file.length);
    m.file.text = bytes;
    if (status == ECHOMOT_OK)
        status = em_blame(source->path, make_mesh(&m, mesh));
    em_gmsh_close(&m.gmsh);
    em_pool_free(&m.survey.pool);
    em_pool_free(&m.meshed.pool);
    em_pool_free(&m.soup.pool);
    return status;
}
