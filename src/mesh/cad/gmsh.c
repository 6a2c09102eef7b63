#include "mesh/cad/gmsh.h"

#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const unsigned char MODEL_SCRIPT[] = {
#include "model.inc"
};

int em_gmsh_open(em_gmsh *gmsh)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent == '/' ? parent : "/tmp";
    char *folder = em_text_format(&gmsh->pool, "%s/echomot-XXXXXX", parent);
    if (!folder)
        return ECHOMOT_ERR_MEMORY;
    if (!mkdtemp(folder))
        return em_fail(ECHOMOT_ERR_IO, "cannot make a folder for Gmsh in %s: %s; set TMPDIR", parent,
                       strerror(errno));
    gmsh->folder = folder;
    return ECHOMOT_OK;
}

void em_gmsh_close(em_gmsh *gmsh)
{
    DIR *folder = gmsh->folder ? opendir(gmsh->folder) : NULL;
    if (folder) {
        for (const struct dirent *entry; (entry = readdir(folder));)
            unlinkat(dirfd(folder), entry->d_name, 0);
        closedir(folder);
        rmdir(gmsh->folder);
    }
    em_pool_free(&gmsh->pool);
    *gmsh = (em_gmsh){0};
}

const char *em_gmsh_path(em_gmsh *gmsh, const char *name)
{
    return em_text_format(&gmsh->pool, "%s/%s", gmsh->folder, name);
}

int em_gmsh_write(em_gmsh *gmsh, const char *name, em_gmsh_filler *fill, const void *data, const char **path)
{
    *path = em_gmsh_path(gmsh, name);
    if (!*path)
        return ECHOMOT_ERR_MEMORY;
    FILE *file = fopen(*path, "wb");
    const locale_t plain = file ? newlocale(LC_ALL_MASK, "C", (locale_t)0) : (locale_t)0;
    if (plain) {
        const locale_t callers = uselocale(plain);
        fill(data, file);
        freelocale(uselocale(callers));
    }
    const bool failed = !plain || ferror(file);
    if ((file && fclose(file) != 0) || failed)
        return em_fail(ECHOMOT_ERR_IO, "cannot write %s: %s", *path, strerror(errno));
    return ECHOMOT_OK;
}

typedef struct {
    const em_gmsh *gmsh;
    em_gmsh_task task;
    bool meshes;
} job;

static void write_script(const void *data, FILE *file)
{
    const job *j = data;
    fprintf(file,
            "em_script = %d; em_occ = %d; em_unite = %d; em_trace = %d; em_outline = %d; em_unit = %.17g; ",
            j->gmsh->is_script, j->gmsh->has_kernel, j->gmsh->unites, j->task != EM_GMSH_PLAIN,
            j->task == EM_GMSH_OUTLINE, j->gmsh->unit);
    fwrite(MODEL_SCRIPT, 1, sizeof MODEL_SCRIPT, file);
    if (j->meshes)
        fputs("Include GetEnv(\"ECHOMOT_CAD_SIZES\");\nMesh 1;\nMesh 2;\nSave GetEnv(\"ECHOMOT_CAD_MESH\");\n"
              "Printf(\"done\") >> em_out;\n",
              file);
}

/* Ours come first, and displace the caller's. GMSH_HOME keeps the user's saved options out. */
static int make_environment(em_gmsh *gmsh, const char *sizes, char ***list)
{
    em_pool *pool = &gmsh->pool;
    char *const ours[] = {em_text_format(pool, "GMSH_HOME=%s", gmsh->folder),
                          em_text_format(pool, "ECHOMOT_CAD_MODEL=%s", gmsh->model),
                          em_text_format(pool, "ECHOMOT_CAD_SIZES=%s", sizes ? sizes : ""),
                          em_text_format(pool, "ECHOMOT_CAD_MESH=%s/mesh.msh", gmsh->folder),
                          em_text_format(pool, "ECHOMOT_CAD_REPORT=%s/report", gmsh->folder)};
    size_t inherited = 0, count = 0;
    while (environ && environ[inherited])
        inherited++;
    TRY(EM_ALLOC(pool, *list, sizeof ours / sizeof *ours + inherited + 1));
    for (; count < sizeof ours / sizeof *ours; count++)
        if (!((*list)[count] = ours[count]))
            return ECHOMOT_ERR_MEMORY;
    for (size_t i = 0; i < inherited; i++) {
        const em_word entry = {environ[i], strlen(environ[i])};
        /* A Gmsh that was built with MPI must not take itself for one of our ranks. */
        if (!em_word_starts(entry, "GMSH_HOME=") && !em_word_starts(entry, "ECHOMOT_CAD_") &&
            !em_word_starts(entry, "OMPI_") && !em_word_starts(entry, "PMI"))
            (*list)[count++] = environ[i];
    }
    return ECHOMOT_OK;
}

/* Gives 0 or an errno. */
static int spawn(char *const *words, char *const *environment, const char *log, pid_t *child)
{
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    int cause = posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (!cause)
        cause =
            posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    if (!cause)
        cause = posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    if (!cause)
        cause = posix_spawnp(child, words[0], &files, &attributes, words, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return cause;
}

/* Gmsh's first error, else its last line, without the place in our own script. */
static em_word complaint_in(const em_gmsh *gmsh, const char *log)
{
    em_word last = {"", 0};
    for (em_cursor text = em_cursor_over((em_word){log, strlen(log)}); em_cursor_more(&text);) {
        last = em_word_trim(em_take_line(&text));
        if (!em_word_starts(last, "Error   : "))
            continue;
        em_cursor line = em_cursor_over(last);
        line.at += strlen("Error   : ");
        const char *place = line.at[0] == '\'' ? em_cursor_find(&line, "', line ") : NULL;
        const bool ours = em_cursor_find(&line, gmsh->folder);
        if (place && (ours || em_cursor_find(&line, gmsh->model) == line.at + 1))
            line.at = place + strlen("', ");
        if (place && ours && em_cursor_find(&line, ": "))
            line.at = em_cursor_find(&line, ": ") + 2;
        return (em_word){line.at, (size_t)(line.end - line.at)};
    }
    return last;
}

static int explain(em_gmsh *gmsh, int ending, const char *log_path)
{
    em_cursor report = em_gmsh_report(gmsh);
    const char *stage = !em_report_find(&report, "begin")    ? "to start; version 4.8 or later is needed"
                        : !em_report_find(&report, "loaded") ? "to read it"
                        : !em_report_find(&report, "ready")  ? "to unite its bodies"
                                                             : "to mesh it";
    if (WIFSIGNALED(ending))
        return em_fail(ECHOMOT_ERR_INPUT, "Gmsh failed %s, and ended by signal %d (%s)", stage,
                       WTERMSIG(ending), strsignal(WTERMSIG(ending)));
    char *log;
    size_t size;
    TRY(em_file_read(&gmsh->pool, log_path, &log, &size));
    const em_word complaint = complaint_in(gmsh, log);
    if (complaint.length == 0)
        return em_fail(ECHOMOT_ERR_INPUT, "Gmsh failed %s: it ended early%s", stage,
                       gmsh->is_script ? "; does the script say Exit?" : "");
    return em_fail(ECHOMOT_ERR_INPUT, "Gmsh failed %s: %.*s", stage,
                   (int)(complaint.length < 300 ? complaint.length : 300), complaint.text);
}

static int execute(em_gmsh *gmsh, const char *script, const char *sizes, const char *log, int *ending)
{
    const char *named = getenv("ECHOMOT_GMSH"), *program = named && *named ? named : "gmsh";
    const char *const words[] = {program, script, "-parse_and_exit", "-v", "1", "-nt", "1", NULL};
    char **environment;
    pid_t child = 0;
    TRY(make_environment(gmsh, sizes, &environment));
    const int cause = spawn((char *const *)words, environment, log, &child);
    if (cause)
        return em_fail(
            ECHOMOT_ERR_INPUT,
            "a CAD file needs the program Gmsh, but '%s' cannot be run: %s. Install Gmsh 4.8 or later "
            "(apt install gmsh, or https://gmsh.info), or set ECHOMOT_GMSH to its path",
            program, strerror(cause));
    /* If the caller reaps its own children, the ending is lost, and the report alone tells. */
    while (waitpid(child, ending, 0) < 0 && errno == EINTR)
        continue;
    return ECHOMOT_OK;
}

int em_gmsh_run(em_gmsh *gmsh, em_gmsh_task task, const char *sizes)
{
    const char *script, *log = em_gmsh_path(gmsh, "log"), *report = em_gmsh_path(gmsh, "report");
    if (!log || !report)
        return ECHOMOT_ERR_MEMORY;
    gmsh->report = "";
    remove(report);
    int ending = 0;
    TRY(em_gmsh_write(gmsh, "run.geo", write_script, &(job){gmsh, task, sizes != NULL}, &script));
    TRY(execute(gmsh, script, sizes, log, &ending));
    gmsh->interrupted = WIFSIGNALED(ending) && (WTERMSIG(ending) == SIGINT || WTERMSIG(ending) == SIGTERM);
    char *text;
    size_t size;
    if (em_file_read(&gmsh->pool, report, &text, &size) == ECHOMOT_OK)
        gmsh->report = text;
    if (strstr(gmsh->report, "\nempty"))
        return em_fail(ECHOMOT_ERR_INPUT,
                       "the model has no surfaces; points and curves alone cannot be meshed");
    return strstr(gmsh->report, "\ndone") ? ECHOMOT_OK : explain(gmsh, ending, log);
}

em_cursor em_gmsh_report(const em_gmsh *gmsh)
{
    return em_cursor_over((em_word){gmsh->report, strlen(gmsh->report)});
}

bool em_report_find(em_cursor *report, const char *keyword)
{
    for (; em_cursor_more(report); em_take_line(report))
        if (em_cursor_accept(report, keyword))
            return true;
    return false;
}
