/* What the mesh readers' libFuzzer targets share. */
#ifndef TESTS_MESH_FUZZ_H
#define TESTS_MESH_FUZZ_H

#include "mesh/io/formats.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/**
 * Reads the data, in whatever format it seems to be if `read` is NULL. Then repairs, refines and checks it.
 */
int fuzz_reader(int (*read)(em_reader *), const uint8_t *data, size_t size);

#endif
