/*
 * A node's leader puts the array in a file in memory that has no name, and the others open that through
 * /proc. Unlike a window of MPI's, it is not limited by the size of /dev/shm, no killed job leaves it behind,
 * and each rank may let go of it when it likes.
 */
#include "base/ranks/replica.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static const size_t SHARED_FROM = (size_t)1 << 16, LONGEST_MESSAGE = (size_t)1 << 30, NO_ARRAY = SIZE_MAX;

em_replicator em_replicator_open(MPI_Comm comm)
{
    em_replicator to = {.comm = comm};
    int on_node;
    MPI_Comm_rank(comm, &to.rank);
    MPI_Comm_size(comm, &to.ranks);
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &to.node);
    MPI_Comm_rank(to.node, &on_node);
    MPI_Comm_split(comm, on_node == 0 ? 0 : MPI_UNDEFINED, 0, &to.leaders);
    return to;
}

void em_replicator_close(em_replicator *to)
{
    if (to->leaders != MPI_COMM_NULL)
        MPI_Comm_free(&to->leaders);
    MPI_Comm_free(&to->node);
}

static void broadcast(MPI_Comm comm, void *data, size_t bytes)
{
    for (size_t done = 0; done < bytes; done += LONGEST_MESSAGE)
        MPI_Bcast((char *)data + done, (int)(bytes - done < LONGEST_MESSAGE ? bytes - done : LONGEST_MESSAGE),
                  MPI_BYTE, 0, comm);
}

void em_replicate_bytes(const em_replicator *to, void *data, size_t bytes)
{
    broadcast(to->comm, data, bytes);
}

/* Gives the size of rank 0's array, and clears the others' pointers. */
static size_t announce(MPI_Comm comm, char **array)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    if (rank > 0)
        *array = NULL;
    size_t bytes = *array ? em_pool_size_of(*array) : NO_ARRAY;
    broadcast(comm, &bytes, sizeof bytes);
    return bytes;
}

static int copy_to_all(MPI_Comm comm, em_pool *pool, size_t bytes, char **array)
{
    TRY(em_agree(comm, *array ? ECHOMOT_OK : EM_ALLOC(pool, *array, bytes)));
    broadcast(comm, *array, bytes);
    return ECHOMOT_OK;
}

int em_broadcast_array(MPI_Comm comm, em_pool *pool, void *pointer)
{
    char *array;
    memcpy(&array, pointer, sizeof array);
    const size_t bytes = announce(comm, &array);
    const int status = bytes == NO_ARRAY ? ECHOMOT_OK : copy_to_all(comm, pool, bytes, &array);
    memcpy(pointer, &array, sizeof array);
    return status;
}

/* A file in memory with a copy of the array, or -1. */
static int make_file(const char *array, size_t bytes)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || bytes > limit.rlim_cur)
        return -1;
    const int file = memfd_create("echomot", MFD_CLOEXEC);
    for (size_t done = 0; file >= 0 && done < bytes;) {
        const ssize_t written = write(file, array + done, bytes - done);
        if (written <= 0) {
            close(file);
            return -1;
        }
        done += (size_t)written;
    }
    return file;
}

/* Ranks in containers of their own may see another process under that number, so the file is identified. */
static int open_leaders_file(MPI_Comm node, int own_file)
{
    struct stat about = {0};
    const bool offered = own_file >= 0 && fstat(own_file, &about) == 0;
    struct {
        int64_t process, file;
        uint64_t device, inode;
    } offer = {getpid(), offered ? own_file : -1, about.st_dev, about.st_ino};
    broadcast(node, &offer, sizeof offer);
    if (own_file >= 0 || offer.file < 0)
        return own_file;
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/fd/%d", (int)offer.process, (int)offer.file);
    const bool same = stat(path, &about) == 0 && about.st_dev == offer.device && about.st_ino == offer.inode;
    return same ? open(path, O_RDONLY | O_CLOEXEC) : -1;
}

/* Only the node's leader has the array so far. */
static int share_on_node(MPI_Comm node, em_pool *pool, size_t bytes, char **array)
{
    int ranks;
    MPI_Comm_size(node, &ranks);
    if (ranks == 1 || bytes < SHARED_FROM)
        return copy_to_all(node, pool, bytes, array);
    const int file = open_leaders_file(node, *array ? make_file(*array, bytes) : -1);
    char *shared = file >= 0 ? em_pool_map(pool, file, bytes) : NULL;
    int all_have_it = shared != NULL;
    MPI_Allreduce(MPI_IN_PLACE, &all_have_it, 1, MPI_INT, MPI_LAND, node);
    if (file >= 0)
        close(file);
    if (!all_have_it) {
        em_pool_release(pool, shared);
        return copy_to_all(node, pool, bytes, array);
    }
    em_pool_release(pool, *array);
    *array = shared;
    return ECHOMOT_OK;
}

static int replicate(const em_replicator *to, em_pool *pool, char **array)
{
    const size_t bytes = announce(to->comm, array);
    if (bytes == NO_ARRAY)
        return ECHOMOT_OK;
    TRY(em_agree(to->comm,
                 to->leaders != MPI_COMM_NULL ? copy_to_all(to->leaders, pool, bytes, array) : ECHOMOT_OK));
    return em_agree(to->comm, share_on_node(to->node, pool, bytes, array));
}

int em_replicate_array(const em_replicator *to, em_pool *pool, void *pointer)
{
    char *array;
    memcpy(&array, pointer, sizeof array);
    const int status = to->ranks > 1 ? replicate(to, pool, &array) : ECHOMOT_OK;
    memcpy(pointer, &array, sizeof array);
    return status;
}

int em_replicate_struct(const em_replicator *to, void *pointer, size_t size, size_t pool_offset)
{
    char *object = NULL;
    em_pool pool = {0};
    if (to->rank == 0)
        memcpy(&object, pointer, sizeof object);
    const int status = copy_to_all(to->comm, &pool, size, &object);
    if (to->rank == 0)
        return status;
    if (status == ECHOMOT_OK) {
        memcpy(object + pool_offset, &pool, sizeof pool);
    } else {
        em_pool_free(&pool);
        object = NULL;
    }
    memcpy(pointer, &object, sizeof object);
    return status;
}
