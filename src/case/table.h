/* A tabulated waveform: rows of time and value, as instruments and spreadsheets write them. */
#ifndef EM_CASE_TABLE_H
#define EM_CASE_TABLE_H

#include "case/case.h"

/** The rows of time and value in a waveform's table. The text is modified. */
int em_table_parse(em_pool *pool, const char *name, char *text, em_number_list *samples);

/** Refuses samples that are not a pulse. */
int em_table_check(const em_number_list *samples);

#endif
