#include "mesh/io/skin.h"

#include "base/log.h"
#include "mesh/lookup.h"

/* By shape, the corners of each face as digits, wound outward. */
static const char *const FACES[][7] = {
    [EM_TETRAHEDRON] = {"021", "013", "123", "203"},
    [EM_PYRAMID] = {"0321", "014", "124", "234", "304"},
    [EM_PRISM] = {"021", "345", "0143", "1254", "2035"},
    [EM_HEXAHEDRON] = {"0321", "4567", "0154", "1265", "2376", "3047"},
};

typedef struct {
    const int64_t *corners; /* of its solid */
    const char *digits;
    em_global solid;
    bool shared, listed; /* a second volume element has it; the file has it as a surface element */
} face;

typedef struct {
    em_global count;
    face *faces;
    em_global (*keys)[4];
    em_lookup lookup;
} face_table;

/*
 * A face's key is its distinct corners, sorted and padded with -1, so that a collapsed quadrilateral matches
 * a triangle. Returns false for a face of fewer than three distinct corners.
 */
static bool make_key(const int64_t *corners, const char *digits, em_global key[4])
{
    int count = 0;
    key[0] = key[1] = key[2] = key[3] = -1;
    for (; *digits; digits++) {
        const em_global v = (em_global)corners[*digits - '0'];
        if (v != key[0] && v != key[1] && v != key[2])
            key[count++] = v;
    }
    em_lookup_sort_key(key, count);
    return count >= 3;
}

static void add_faces(face_table *table, const int64_t *solid, em_global index)
{
    for (const char *const *digits = FACES[solid[0]]; *digits; digits++) {
        if (!make_key(solid + 1, *digits, table->keys[table->count]))
            continue;
        const em_global first = em_lookup_add(&table->lookup, table->count);
        if (first == table->count)
            table->faces[table->count++] = (face){.corners = solid + 1, .digits = *digits, .solid = index};
        else
            table->faces[first].shared = true;
    }
}

/* A solid that is listed twice, as Gmsh does for one in two physical groups, counts once. */
static int list_faces(em_reader *reader, face_table *table)
{
    const em_elements *solids = &reader->solids;
    em_global(*keys)[EM_HEXAHEDRON];
    em_lookup seen;
    TRY(EM_ALLOC(&reader->pool, keys, solids->count));
    TRY(em_lookup_create(&reader->pool, keys, sizeof *keys, (size_t)solids->count, &seen));
    /* No solid has more faces than corners. */
    TRY(EM_ALLOC(&reader->pool, table->faces, solids->size));
    TRY(EM_ALLOC(&reader->pool, table->keys, solids->size));
    TRY(em_lookup_create(&reader->pool, table->keys, sizeof *table->keys, solids->size, &table->lookup));
    const int64_t *solid = solids->at;
    for (em_global s = 0; s < solids->count; s++, solid += 1 + solid[0]) {
        for (int k = 0; k < solid[0]; k++)
            keys[s][k] = 1 + (em_global)solid[1 + k];
        em_lookup_sort_key(keys[s], EM_HEXAHEDRON);
        const em_global first = em_lookup_add(&seen, s);
        if (first == s)
            add_faces(table, solid, s);
        TRY(em_soup_unite(reader->soup, solids->labels[s], &solids->labels[first]));
    }
    return ECHOMOT_OK;
}

/* Those of the file's faces that lie on the skin get the regions of their solids too. */
static int compare_with_faces(const em_reader *reader, face_table *table)
{
    const em_elements *faces = &reader->faces;
    for (size_t i = 0, f = 0; i < faces->size; i += 1 + (size_t)faces->at[i], f++) {
        em_global key[4];
        make_key(&faces->at[i + 1], faces->at[i] == 3 ? "012" : "0123", key);
        const em_global match = em_lookup_find(&table->lookup, key);
        if (match < 0 || table->faces[match].shared)
            continue;
        table->faces[match].listed = true;
        TRY(em_soup_unite(reader->soup, reader->solids.labels[table->faces[match].solid], &faces->labels[f]));
    }
    em_global bare = 0;
    for (em_global f = 0; f < table->count; f++)
        bare += !table->faces[f].shared && !table->faces[f].listed;
    em_log_change("used the file's faces, and ignored", reader->solids.count, "volume element",
                  "volume elements");
    if (bare > 0)
        em_warn(
            "mesh: the file's faces leave out %d faces of its volume's skin; if the volume is the conductor, "
            "save all its faces or none",
            bare);
    return ECHOMOT_OK;
}

int em_reader_skin(em_reader *reader)
{
    face_table table = {0};
    TRY(list_faces(reader, &table));
    if (reader->faces.count > 0)
        return compare_with_faces(reader, &table);
    for (const face *f = table.faces; f < table.faces + table.count; f++) {
        if (f->shared)
            continue;
        for (const char *digit = f->digits; *digit; digit++)
            TRY(em_reader_corner(reader, f->corners[*digit - '0']));
        reader->label = reader->solids.labels[f->solid];
        TRY(em_reader_face(reader));
    }
    em_log_change("took the skin of", reader->solids.count, "volume element", "volume elements");
    return ECHOMOT_OK;
}
