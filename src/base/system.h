/* Figures that Linux gives in the files under /proc and /sys. */
#ifndef EM_SYSTEM_H
#define EM_SYSTEM_H

/** The whole number after `key` at the start of a line in folder/name, or `otherwise`. */
double em_system_number(const char *folder, const char *name, const char *key, double otherwise);

/** This process's peak resident memory in bytes. */
double em_peak_memory(void);

#endif
