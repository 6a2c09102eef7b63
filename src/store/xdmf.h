/* The XDMF file through which ParaView animates a result's J. */
#ifndef EM_XDMF_H
#define EM_XDMF_H

#include "store/output.h"

/** Not collective. Lists the samples that the output's progress counts; with none, there is no file. */
int em_xdmf_write(const em_output *output, const char *path);

#endif
