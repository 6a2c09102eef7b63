#include "run/files/claim.h"

#include "base/log.h"
#include "run/files/replaced.h"

static int check_replaceable(const em_file_names *names, bool dry, em_pool *pool)
{
    const bool has_checkpoint = em_disk_holds(names->checkpoint);
    if (!em_disk_holds(names->result)) {
        if (has_checkpoint && !dry)
            em_warn("removing %s, whose result is gone", names->checkpoint);
        return ECHOMOT_OK;
    }
    em_summary old;
    if (em_summary_load(names->result, pool, &old) != ECHOMOT_OK)
        return em_fail(ECHOMOT_ERR_INPUT, "%s; change output.file, or replace it with --overwrite",
                       em_error_message());
    int finished = 0;
    for (int wave = 0; wave < old.wave_count; wave++)
        finished += old.progress[wave].finished;
    if (finished == old.wave_count)
        return ECHOMOT_OK;
    if (finished > 0 || has_checkpoint)
        return em_fail(ECHOMOT_ERR_INPUT,
                       "%s holds an unfinished run; resume it with --restart, or replace it with --overwrite",
                       names->result);
    if (!dry)
        em_warn("replacing %s, an unfinished run that left no checkpoint", names->result);
    return ECHOMOT_OK;
}

/* Clears *restart if there is nothing to resume. */
static int claim(const em_output_options *options, bool *restart, em_pool *pool, em_run_files *files)
{
    const em_file_names *names = &files->names;
    TRY(em_disk_names(options->file, &files->names));
    TRY(files->dry ? em_disk_check_lock(names) : em_disk_lock(names, &files->lock));
    if (!*restart)
        return options->overwrite ? ECHOMOT_OK : check_replaceable(names, files->dry, pool);
    if (em_disk_holds(names->result))
        return ECHOMOT_OK;
    if (em_disk_holds(names->checkpoint))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "cannot restart: %s is missing, and %s does not hold the steps before it",
                       names->result, names->checkpoint);
    em_warn("there is no %s to resume; starting from the beginning", names->result);
    *restart = false;
    return ECHOMOT_OK;
}

int em_run_files_claim(MPI_Comm comm, const em_output_options *options, bool restart, em_pool *pool,
                       em_run_files *files, em_summary *earlier)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    *earlier = (em_summary){0};
    TRY(em_agree(comm, rank == 0 ? claim(options, &restart, pool, files) : ECHOMOT_OK));
    MPI_Bcast(&files->names, sizeof files->names, MPI_BYTE, 0, comm);
    MPI_Bcast(&restart, 1, MPI_C_BOOL, 0, comm);
    return restart ? em_summary_share(comm, files->names.result, pool, earlier) : ECHOMOT_OK;
}

int em_run_files_make_way(MPI_Comm comm, em_run_files *files)
{
    int rank;
    MPI_Comm_rank(comm, &rank);
    return em_agree(comm, rank == 0 ? em_replaced_set_aside(&files->names, &files->set_aside) : ECHOMOT_OK);
}

void em_run_files_after_failure(em_run_files *files, bool empty)
{
    const em_file_names *names = &files->names;
    if (files->set_aside && empty && em_replaced_restore(names))
        em_error_set("%s; %s still holds the earlier result", em_error_message(), names->result);
    else if (*names->result && em_replaced_exist(names))
        em_error_set("%s; the earlier result is kept as %s" EM_REPLACED_SUFFIX, em_error_message(),
                     names->result);
    files->set_aside = false;
}

void em_run_files_release(em_run_files *files)
{
    em_disk_unlock(&files->names, &files->lock);
}
