#include "base/text.h"

#include <errno.h>
#include <stdarg.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_SHARED_BYTES = 64 << 20 };

static int read_stream(em_pool *pool, FILE *file, const char *path, char **bytes, size_t *size)
{
    struct stat status;
    if (fstat(fileno(file), &status) != 0 || S_ISDIR(status.st_mode) || S_ISCHR(status.st_mode))
        return em_fail(ECHOMOT_ERR_INPUT, "cannot read %s: it is a folder or a device, not a file", path);
    *bytes = NULL;
    *size = 0;
    /*
     * With room for one byte more than its size, a regular file is read in one pass. A pipe has no size, so
     * the room doubles until it ends.
     */
    for (size_t room = (size_t)status.st_size + 1;; room = 2 * room + 4096) {
        TRY(EM_RESERVE(pool, *bytes, room + 1));
        *size += fread(*bytes + *size, 1, room - *size, file);
        if (ferror(file))
            return em_fail(ECHOMOT_ERR_INPUT, "cannot read %s: %s", path, strerror(errno));
        if (feof(file))
            return ECHOMOT_OK;
    }
}

int em_file_read(em_pool *pool, const char *path, char **bytes, size_t *size)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return em_fail(ECHOMOT_ERR_INPUT, "cannot open %s: %s", path, strerror(errno));
    const int status = read_stream(pool, file, path, bytes, size);
    fclose(file);
    return status;
}

typedef struct {
    int width; /* bytes in a code unit */
    bool big_endian;
} encoding;

/* By the byte-order mark or, without one, by the zeros around a first character that is ASCII. */
static encoding detect_encoding(const unsigned char *b, size_t size)
{
    if (size >= 4 && (b[0] || b[1]) && !b[2] && !b[3] && size % 4 == 0)
        return (encoding){4, false};
    if (size >= 4 && !b[0] && !b[1] && b[3] && size % 4 == 0)
        return (encoding){4, true};
    if (size >= 2 && ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1])))
        return (encoding){2, false};
    if (size >= 2 && ((b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1])))
        return (encoding){2, true};
    return (encoding){1, false};
}

static uint32_t code_unit(const unsigned char *bytes, encoding code)
{
    uint32_t unit = 0;
    for (int k = 0; k < code.width; k++)
        unit = unit << 8 | bytes[code.big_endian ? k : code.width - 1 - k];
    return unit;
}

static char *put_utf8(char *out, uint32_t point)
{
    static const unsigned char lead[] = {0, 0xC0, 0xE0, 0xF0};
    const int tail = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    *out++ = (char)(lead[tail] | point >> 6 * tail);
    for (int k = tail - 1; k >= 0; k--)
        *out++ = (char)(0x80 | (point >> 6 * k & 0x3F));
    return out;
}

/* The end of the UTF-8 written at `out`, or NULL if the bytes are not valid in their encoding. */
static char *widen(const unsigned char *bytes, size_t size, encoding code, char *out)
{
    if (size % code.width)
        return NULL;
    for (size_t at = 0; at < size; at += code.width) {
        uint32_t point = code_unit(bytes + at, code);
        if (code.width == 2 && point >> 10 == 0xD800 >> 10 && at + 4 <= size) {
            const uint32_t low = code_unit(bytes + (at += 2), code);
            if (low >> 10 == 0xDC00 >> 10)
                point = 0x10000 + ((point & 0x3FF) << 10) + (low & 0x3FF);
        }
        if (point > 0x10FFFF || point >> 11 == 0xD800 >> 11)
            return NULL;
        out = put_utf8(out, point);
    }
    return out;
}

/* Normalises line ends, and replaces typographic spaces and minus signs by ASCII, in place. */
static void make_plain(char *text)
{
    static const struct {
        const char *from;
        char to;
    } changes[] = {{"\r\r\n", '\n'}, {"\r\n", '\n'},  {"\r", '\n'},    {"\uFEFF", 0},  {"\u200B", 0},
                   {"\u00A0", ' '},  {"\u202F", ' '}, {"\u2009", ' '}, {"\u2212", '-'}};
    enum { CHANGES = sizeof changes / sizeof *changes };
    char *out = text;
    for (const char *in = text; *in;) {
        int k = *in == '\r' || (*in & 0x80) ? 0 : CHANGES;
        while (k < CHANGES && strncmp(in, changes[k].from, strlen(changes[k].from)) != 0)
            k++;
        if (k == CHANGES) {
            *out++ = *in++;
            continue;
        }
        in += strlen(changes[k].from);
        if (changes[k].to)
            *out++ = changes[k].to;
    }
    *out = 0;
}

int em_text_decode(em_pool *pool, const char *name, const char *bytes, size_t size, char **text)
{
    const encoding code = detect_encoding((const unsigned char *)bytes, size);
    TRY(EM_ALLOC(pool, *text, size + (code.width == 2 ? size / 2 : 0) + 1));
    char *end = code.width == 1 ? (char *)memcpy(*text, bytes, size) + size
                                : widen((const unsigned char *)bytes, size, code, *text);
    if (!end)
        return em_fail(ECHOMOT_ERR_INPUT, "%s is not text, or is damaged UTF-%d", name, 8 * code.width);
    while (end > *text && (end[-1] == 0 || end[-1] == '\x1A'))
        *--end = 0;
    if (memchr(*text, 0, (size_t)(end - *text)))
        return em_fail(ECHOMOT_ERR_INPUT, "%s is not a text file: it holds a zero byte", name);
    make_plain(*text);
    return ECHOMOT_OK;
}

int em_text_read(em_pool *pool, const char *path, char **text)
{
    char *bytes = NULL;
    size_t size = 0;
    TRY(em_file_read(pool, path, &bytes, &size));
    const int status = em_text_decode(pool, path, bytes, size, text);
    em_pool_release(pool, bytes);
    return status;
}

int em_text_share(MPI_Comm comm, em_pool *pool, const char *path, char **text)
{
    int rank, status = ECHOMOT_OK;
    MPI_Comm_rank(comm, &rank);
    *text = NULL;
    if (rank == 0)
        status = em_text_read(pool, path, text);
    uint64_t size = rank == 0 && status == ECHOMOT_OK ? strlen(*text) + 1 : 0;
    if (size > MAX_SHARED_BYTES)
        status = em_fail(ECHOMOT_ERR_INPUT, "%s is larger than %d MiB", path, MAX_SHARED_BYTES >> 20);
    TRY(em_agree(comm, status));
    MPI_Bcast(&size, 1, MPI_UINT64_T, 0, comm);
    TRY(em_agree(comm, rank == 0 ? ECHOMOT_OK : EM_ALLOC(pool, *text, size)));
    MPI_Bcast(*text, (int)size, MPI_CHAR, 0, comm);
    return ECHOMOT_OK;
}

char *em_text_next_line(char **cursor)
{
    char *line = *cursor;
    if (!*line)
        return NULL;
    char *end = strchr(line, '\n');
    *cursor = end ? end + 1 : line + strlen(line);
    if (end)
        *end = 0;
    return line;
}

char *em_text_trim(char *text)
{
    static const char space[] = " \t\n\r\f\v";
    text += strspn(text, space);
    for (size_t length = strlen(text); length > 0 && strchr(space, text[length - 1]);)
        text[--length] = 0;
    return text;
}

char *em_text_format(em_pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = em_pool_alloc(pool, size, 1);
    va_start(arguments, format);
    if (text)
        vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}
