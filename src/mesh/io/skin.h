/* The skin of a volume mesh: the faces that belong to only one volume element. */
#ifndef EM_SKIN_H
#define EM_SKIN_H

#include "mesh/io/reader.h"

/**
 * Adds the skin to the reader's faces if it has none. Otherwise it only warns if they leave part of the skin
 * out. The elements must hold vertex indices by now, not node tags.
 */
int em_reader_skin(em_reader *reader);

#endif
