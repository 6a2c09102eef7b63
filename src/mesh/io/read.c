/* Detects a file's format from its content, or else from its extension, and calls that format's reader. */
#include "mesh/io/read.h"
#include "base/log.h"
#include "base/text.h"
#include "mesh/io/formats.h"

#include <string.h>

#define KNOWN_FORMATS "Gmsh MSH, STL, OBJ, OFF, PLY, Nastran or UNV"

typedef int format(em_reader *reader);

typedef struct {
    const char *mark, *name;
} foreign_format;

/* Formats that are refused by name, known by a file's first bytes, in any letter case, or its extension. */
static const foreign_format FOREIGN[] = {
    {"\x1F\x8B", "a gzip archive; unpack it"},
    {"BZh9", "a bzip2 archive; unpack it"},
    {"\xFD"
     "7zXZ",
     "an xz archive; unpack it"},
    {"PK\x03\x04", "a ZIP archive or 3MF"},
    {"\x89HDF", "HDF5, such as MED, CGNS or a result file"},
    {"CDF\x01", "NetCDF or Exodus"},
    {"CDF\x02", "NetCDF or Exodus"},
    {"glTF", "glTF"},
    {"Kaydara", "FBX"},
    {"# vtk DataFile", "VTK"},
    {"<VTKFile", "VTK"},
    {"<?xml", "XML, such as VTU, XDMF, AMF or COLLADA"},
    {"<!DOCTYPE html", "a web page"},
    {"version https://git-lfs", "a Git LFS pointer; fetch the file itself"},
    {"#VRML V", "VRML"},
    {"ISO-10303", "STEP geometry, which is meshed only if its name ends in .step or .stp"},
    {"MeshVersionFormatted", "Medit"},
    {"*Heading", "Abaqus"},
    {"*Keyword", "LS-DYNA"},
    {"(0 ", "Fluent"},
    {"(1 ", "Fluent"},
    {"(2 ", "Fluent"},
    {"MESH dimension", "GiD"},
    {"NDIME", "SU2"},
    {0}};
static const foreign_format FOREIGN_EXTENSIONS[] = {{".sat", "ACIS geometry; save it as STEP"},
                                                    {".x_t", "Parasolid geometry; save it as STEP"},
                                                    {".sld", "a SolidWorks model; save it as STEP"},
                                                    {".inp", "Abaqus"},
                                                    {".mesh", "Medit"},
                                                    {".dxf", "DXF"},
                                                    {".gltf", "glTF"},
                                                    {".3ds", "3DS"},
                                                    {0}};

static int refuse_foreign(const foreign_format *table, em_word text)
{
    for (; table->mark; table++)
        if (em_word_starts(text, table->mark))
            return em_fail(ECHOMOT_ERR_INPUT, "this is %s. A mesh must be " KNOWN_FORMATS, table->name);
    return ECHOMOT_OK;
}

/* The formats that may be binary, which all start with a keyword. */
static format *by_keyword(em_cursor cursor)
{
    cursor.comment = '#';
    const em_word first = em_take_word(&cursor);
    if (em_word_is(first, "ply"))
        return em_read_ply;
    if (em_word_is(first, "$MeshFormat") || em_word_is(first, "$NOD") ||
        (em_word_starts(first, "$Comments") && em_cursor_find(&cursor, "$MeshFormat")))
        return em_read_msh;
    return em_is_off_keyword(first) ? em_read_off : NULL;
}

static format *by_text(em_cursor cursor)
{
    format *read = by_keyword(cursor);
    if (read)
        return read;
    if (em_cursor_accept(&cursor, "-1") && !em_cursor_more_on_line(&cursor))
        return em_read_unv;
    while (em_cursor_more(&cursor)) {
        const em_word word = em_take_word(&cursor);
        if (em_word_is(word, "facet") || (word.text == cursor.start && em_word_is(word, "solid")))
            return em_read_stl;
        if (em_word_is(word, "v"))
            return em_read_obj;
        if (em_is_grid_card(word) || (em_word_is(word, "BEGIN") && em_cursor_accept(&cursor, "BULK")))
            return em_read_nastran;
        em_take_line(&cursor);
    }
    return NULL;
}

static format *by_extension(em_word extension)
{
    static const struct {
        const char *extension;
        format *read;
    } formats[] = {{".msh", em_read_msh},     {".stl", em_read_stl},     {".obj", em_read_obj},
                   {".off", em_read_off},     {".ply", em_read_ply},     {".bdf", em_read_nastran},
                   {".nas", em_read_nastran}, {".dat", em_read_nastran}, {".unv", em_read_unv},
                   {".uff", em_read_unv}};
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        if (em_word_is(extension, formats[i].extension))
            return formats[i].read;
    return NULL;
}

/* Leaves the cursor over the file's bytes or, for a text file, over its decoded text. */
static int detect(em_reader *reader, em_word file, format **read)
{
    const char *dot = strrchr(reader->path, '.');
    const em_word extension = {dot ? dot : "", dot ? strlen(dot) : 0};
    em_cursor *cursor = &reader->cursor;
    *cursor = em_cursor_over(file);
    *read = em_read_stl;
    if (em_is_binary_stl(*cursor)) {
        cursor->binary = true;
        return ECHOMOT_OK;
    }
    TRY(refuse_foreign(FOREIGN, em_word_trim(file)));
    *read = by_keyword(*cursor);
    if (*read && (memchr(file.text, 0, file.length) ||
                  (*read == em_read_ply && em_cursor_find(cursor, "format binary_"))))
        return ECHOMOT_OK;

    char *text;
    const int status = em_text_decode(&reader->pool, "it", file.text, file.length, &text);
    cursor->binary = status == ECHOMOT_ERR_INPUT && by_extension(extension) == em_read_stl;
    if (cursor->binary) {
        *read = em_read_stl;
        return ECHOMOT_OK;
    }
    if (status == ECHOMOT_OK) {
        *cursor = em_cursor_over((em_word){text, strlen(text)});
        if (em_word_trim((em_word){text, strlen(text)}).length == 0)
            return em_fail(ECHOMOT_ERR_INPUT, "the file is empty");
        *read = by_text(*cursor);
        *read = *read ? *read : by_extension(extension);
        if (*read)
            return ECHOMOT_OK;
    }
    TRY(status == ECHOMOT_ERR_MEMORY ? status : refuse_foreign(FOREIGN_EXTENSIONS, extension));
    return em_fail(ECHOMOT_ERR_INPUT, "this %s file is in no known format. A mesh must be " KNOWN_FORMATS,
                   status == ECHOMOT_OK ? "text" : "binary");
}

static int parse(em_reader *reader, em_word file, double unit)
{
    format *read;
    TRY(detect(reader, file, &read));
    TRY(read(reader));
    TRY(em_reader_finish(reader));
    /* Many programs state metres whatever was drawn, so a stated metre gets no warning. */
    const double stated = reader->stated_unit;
    if (stated > 0 && stated != 1 && fabs(stated / unit - 1) > 1e-3)
        em_warn("mesh: the file says that its unit is %g m, but it is read as %g m; set the mesh's unit",
                stated, unit);
    for (em_global v = 0; v < reader->soup->vertex_count; v++)
        reader->soup->vertices[v] = vec3_scale(unit, reader->soup->vertices[v]);
    for (size_t e = 0; e < reader->soup->curved_count; e++)
        reader->soup->curved[e].bulge = vec3_scale(unit, reader->soup->curved[e].bulge);
    return ECHOMOT_OK;
}

int em_soup_parse(const char *path, const char *bytes, size_t size, double unit, em_soup *soup)
{
    em_reader reader = {.path = path, .soup = soup};
    const int status = parse(&reader, (em_word){bytes, size}, unit);
    em_pool_free(&reader.pool);
    return status;
}

int em_soup_read(const char *path, double unit, em_soup *soup)
{
    em_pool pool = {0};
    char *bytes;
    size_t size;
    int status = em_file_read(&pool, path, &bytes, &size);
    if (status == ECHOMOT_OK)
        status = em_blame(path, em_soup_parse(path, bytes, size, unit, soup));
    em_pool_free(&pool);
    return status;
}
