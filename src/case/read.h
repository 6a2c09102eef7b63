/* Reading the text of a case file into a draft. */
#ifndef EM_CASE_READ_H
#define EM_CASE_READ_H

#include "case/case.h"

/** Enters the text's keys. The text is modified, and the draft keeps pointers into it. */
int em_case_enter_text(em_case *draft, char *text, const char *folder);

#endif
