/* The tags of all point-to-point messages. */
#ifndef EM_TAGS_H
#define EM_TAGS_H

enum { EM_TAG_HALO_LISTS = 1, EM_TAG_HALO_DATA, EM_TAG_GROUP };

#endif
