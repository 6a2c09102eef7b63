#include "vtu.h"

#include <errno.h>
#include <math.h>
#include <string.h>

enum { NAME_SIZE = 256 };

/* Writes the one to three pending bytes as four characters of base64. */
static void flush_bytes(vtu_file *vtu)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const uint32_t bits = vtu->pending << 8 * (3 - vtu->pending_count);
    for (int k = 0; k < 4 && vtu->pending_count > 0; k++)
        fputc_unlocked(k <= vtu->pending_count ? digits[bits >> 6 * (3 - k) & 63] : '=', vtu->file);
    vtu->pending = 0;
    vtu->pending_count = 0;
}

/* The lowest byte first. */
static void put_integer(vtu_file *vtu, uint64_t value, int bytes)
{
    for (int k = 0; k < bytes; k++) {
        vtu->pending = vtu->pending << 8 | (uint32_t)(value >> 8 * k & 255);
        if (++vtu->pending_count == 3)
            flush_bytes(vtu);
    }
}

static void put_double(vtu_file *vtu, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    put_integer(vtu, bits, 8);
}

/* The bytes of the character at `text`, if it is UTF-8 that XML allows in an attribute; else 0. */
static int character_length(const unsigned char *text)
{
    static const uint32_t least[] = {0, ' ', 0x80, 0x800, 0x10000};
    const int length = *text < 0x80   ? 1
                       : *text < 0xC0 ? 0
                       : *text < 0xE0 ? 2
                       : *text < 0xF0 ? 3
                       : *text < 0xF8 ? 4
                                      : 0;
    uint32_t code = length > 1 ? *text & 0x7FU >> length : *text;
    for (int k = 1; k < length; k++) {
        if ((text[k] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[k] & 0x3FU);
    }
    const bool barred =
        (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
    return code < least[length] || barred ? 0 : length;
}

static void put_name(FILE *file, const char *name)
{
    while (*name) {
        const int length = character_length((const unsigned char *)name);
        if (length == 0)
            fputc('?', file);
        else if (strchr("<>&\"'", *name))
            fprintf(file, "&#%d;", *name);
        else
            fwrite(name, 1, (size_t)length, file);
        name += length > 0 ? length : 1;
    }
}

static void begin_array(vtu_file *vtu, const char *type, const char *name, int components, size_t bytes)
{
    fprintf(vtu->file, "<DataArray type=\"%s\" format=\"binary\"", type);
    if (components > 1)
        fprintf(vtu->file, " NumberOfComponents=\"%d\"", components);
    fputs(" Name=\"", vtu->file);
    put_name(vtu->file, name);
    fputs("\">\n", vtu->file);
    put_integer(vtu, bytes, 8);
}

static void end_array(vtu_file *vtu)
{
    flush_bytes(vtu);
    fputs("\n</DataArray>\n", vtu->file);
}

/* Component c of tuple i is values[i stride + c gap]. */
static void put_array(vtu_file *vtu, const char *name, int components, size_t stride, size_t gap,
                      const double *values)
{
    begin_array(vtu, "Float64", name, components, 8 * vtu->tuples * components);
    for (size_t i = 0; i < vtu->tuples; i++)
        for (int c = 0; c < components; c++)
            put_double(vtu, values[i * stride + c * gap]);
    end_array(vtu);
}

static void put_cells(vtu_file *vtu, const vtu_grid *grid)
{
    const vtu_cells *group = grid->groups;
    const size_t first = group[0].count, cells = first + group[1].count;
    begin_array(vtu, "Int64", "connectivity", 1,
                8 * (first * group[0].corners + group[1].count * group[1].corners));
    for (size_t cell = 0; cell < cells; cell++)
        for (int k = 0; k < group[cell >= first].corners; k++)
            put_integer(vtu, (uint64_t)grid->corner(grid->context, cell, k), 8);
    end_array(vtu);
    begin_array(vtu, "Int64", "offsets", 1, 8 * cells);
    for (size_t cell = 0, end = 0; cell < cells; cell++) {
        end += (size_t)group[cell >= first].corners;
        put_integer(vtu, end, 8);
    }
    end_array(vtu);
    begin_array(vtu, "UInt8", "types", 1, cells);
    for (size_t cell = 0; cell < cells; cell++)
        put_integer(vtu, (uint64_t)group[cell >= first].type, 1);
    end_array(vtu);
}

/* Collective. `cause` is the writing rank's errno, or 0. */
static int agree(const vtu_file *vtu, int cause)
{
    MPI_Bcast(&cause, 1, MPI_INT, 0, MPI_COMM_WORLD);
    return cause ? cli_fail(ECHOMOT_ERR_IO, "cannot write %s: %s", vtu->path, strerror(cause)) : ECHOMOT_OK;
}

int vtu_open(const cli_query *query, const vtu_grid *grid, vtu_file *vtu)
{
    if (vtu->path || !cli_given(query->arguments, "--paraview"))
        return ECHOMOT_OK;
    vtu->path = cli_value(query->arguments, "--paraview");
    vtu->file = query->out ? fopen(vtu->path, "w") : NULL;
    CLI_TRY(agree(vtu, query->out && !vtu->file ? errno : 0));
    if (!vtu->file)
        return ECHOMOT_OK;
    const size_t cells = grid->groups[0].count + grid->groups[1].count;
    fprintf(vtu->file,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" "
            "header_type=\"UInt64\">\n"
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n",
            grid->point_count, cells);
    vtu->tuples = grid->point_count;
    put_array(vtu, "Points", 3, 3, 1, grid->points);
    fputs("</Points>\n<Cells>\n", vtu->file);
    put_cells(vtu, grid);
    fprintf(vtu->file, "</Cells>\n<%sData>\n", grid->on_cells ? "Cell" : "Point");
    vtu->on_cells = grid->on_cells;
    vtu->tuples = grid->on_cells ? cells : grid->point_count;
    return ECHOMOT_OK;
}

void vtu_array(vtu_file *vtu, const char *name, size_t stride, const double *values)
{
    if (vtu->file)
        put_array(vtu, name, 1, stride, 0, values);
}

static const char *full_name(const cli_query *q, const char *name, const char *part, int wave,
                             double frequency, char text[NAME_SIZE])
{
    const int length = snprintf(text, NAME_SIZE, "%s%s %.12g Hz", name, part, frequency);
    if (echomot_result_wave_count(q->result) > 1)
        snprintf(text + length, NAME_SIZE - (size_t)length, " wave %d", wave);
    return text;
}

void vtu_scalar(vtu_file *vtu, const cli_query *query, const char *name, int wave, double frequency,
                size_t stride, const double *values)
{
    char text[NAME_SIZE];
    vtu_array(vtu, full_name(query, name, "", wave, frequency, text), stride, values);
}

void vtu_phasor(vtu_file *vtu, const cli_query *query, const char *name, int wave, double frequency,
                size_t stride, const double *values)
{
    char text[NAME_SIZE];
    if (!vtu->file)
        return;
    put_array(vtu, full_name(query, name, "_re", wave, frequency, text), 3, stride, 2, values);
    put_array(vtu, full_name(query, name, "_im", wave, frequency, text), 3, stride, 2, values + 1);
    begin_array(vtu, "Float64", full_name(query, name, "_abs", wave, frequency, text), 1, 8 * vtu->tuples);
    for (size_t i = 0; i < vtu->tuples; i++) {
        double sum = 0;
        for (size_t at = i * stride; at < i * stride + 6; at++)
            sum += values[at] * values[at];
        put_double(vtu, sqrt(sum));
    }
    end_array(vtu);
}

int vtu_close(vtu_file *vtu, int status)
{
    int cause = 0;
    if (vtu->file) {
        fprintf(vtu->file, "</%sData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
                vtu->on_cells ? "Cell" : "Point");
        const bool failed = ferror(vtu->file);
        cause = fclose(vtu->file) != 0 ? errno : failed ? EIO : 0;
        vtu->file = NULL;
    }
    return status != ECHOMOT_OK ? status : agree(vtu, cause);
}
