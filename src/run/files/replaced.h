/*
 * The files that a run replaces. They are set aside under the suffix below until the new result is complete,
 * so that a run that fails or is killed loses nothing. For rank 0 alone.
 */
#ifndef EM_RUN_REPLACED_H
#define EM_RUN_REPLACED_H

#include "store/disk.h"

#define EM_REPLACED_SUFFIX ".replaced"

/** Sets the result aside, with its checkpoint and XDMF file, and says whether it did. */
int em_replaced_set_aside(const em_file_names *names, bool *done);

/** Whether files of this run or of an earlier one stand aside. */
bool em_replaced_exist(const em_file_names *names);

/** Gives them their names back, in place of the new files. */
bool em_replaced_restore(const em_file_names *names);

void em_replaced_remove(const em_file_names *names);

#endif
