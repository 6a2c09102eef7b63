/* The 64-bit FNV-1a hash. Result files hold such hashes, so it must not change. */
#ifndef EM_HASH_H
#define EM_HASH_H

#include <stddef.h>
#include <stdint.h>

#define EM_HASH_START 0xcbf29ce484222325ULL

static inline uint64_t em_hash_step(uint64_t hash, uint64_t value)
{
    return (hash ^ value) * 0x100000001b3ULL;
}

/** Hashes a number's bytes from the least significant up, so the result does not depend on the byte order. */
static inline uint64_t em_hash_number(uint64_t hash, uint64_t value)
{
    for (int byte = 0; byte < 8; byte++)
        hash = em_hash_step(hash, value >> 8 * byte & 0xff);
    return hash;
}

static inline uint64_t em_hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = em_hash_step(hash, ((const unsigned char *)bytes)[i]);
    return hash;
}

#endif
