#include "mesh/reader.h"

int em_read_off(em_reader *reader)
{
    em_scan *scan = &reader->scan;
    scan->comment = '#';
    em_scan_expect(scan, "OFF");
    const int64_t vertices = em_scan_count(scan, EM_I32, 6, "the number of vertices");
    const int64_t faces = em_scan_count(scan, EM_I32, 4, "the number of faces");
    em_scan_line(scan);
    for (int64_t v = 0; v < vertices && !scan->status; v++) {
        TRY(em_soup_add_vertex(reader->soup, em_scan_point(scan, EM_F32)));
        em_scan_line(scan);
    }
    for (int64_t f = 0; f < faces && !scan->status; f++) {
        for (int64_t n = em_scan_count(scan, EM_I32, 2, "the number of corners"); n > 0; n--)
            TRY(em_reader_corner(reader, em_scan_integer(scan, EM_I32, 0, vertices - 1, "a vertex index")));
        TRY(em_reader_face(reader));
        em_scan_line(scan);
    }
    return scan->status;
}
