/* The reader and the writer of each file format, and the tests that recognise some of them. */
#ifndef EM_FORMATS_H
#define EM_FORMATS_H

#include "mesh/io/reader.h"

int em_read_msh(em_reader *reader);
int em_read_nastran(em_reader *reader);
int em_read_obj(em_reader *reader);
int em_read_off(em_reader *reader);
int em_read_ply(em_reader *reader);
int em_read_stl(em_reader *reader);
int em_read_unv(em_reader *reader);

/** Adds the regions that the text of a Gmsh $PhysicalNames section lists. */
int em_read_msh_names(em_cursor *cursor, em_soup *soup);

/** These fail only if the format cannot hold the mesh. The caller sets the C locale and checks the stream. */
int em_write_msh(const em_mesh *mesh, FILE *file);
int em_write_nastran(const em_mesh *mesh, FILE *file);
int em_write_obj(const em_mesh *mesh, FILE *file);
int em_write_off(const em_mesh *mesh, FILE *file);
int em_write_ply(const em_mesh *mesh, FILE *file);
int em_write_stl(const em_mesh *mesh, FILE *file);
int em_write_unv(const em_mesh *mesh, FILE *file);

/** Whether the word starts with a keyword of the form [ST][C][N][4][n]OFF. */
bool em_is_off_keyword(em_word word);

/** Whether the first word of a line starts a Nastran GRID card. */
bool em_is_grid_card(em_word word);

/** Whether the file has the exact size of a binary STL with the count in its header. */
bool em_is_binary_stl(em_cursor file);

#endif
