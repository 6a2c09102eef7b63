/*
 * Running the program Gmsh on model.geo, in a temporary folder. It is a child process, so that its crashes
 * and exits are only errors here. No shell takes part.
 *
 * The script reports in lines of a keyword and numbers. Faces go by Gmsh's numbers.
 *
 *     empty                      the model has no faces
 *     loaded                     it has been read
 *     outline FACE X...          an original face's root of the area, centre and box, in the model's unit
 *     member FACE DIMENSION N    an original face lies in a script's physical group
 *     hidden N                   so many faces lie within or between solids
 *     part FACE ORIGINAL         a face of the united body is all or part of an original one
 *     face FACE AREA             a face to be meshed; square metres, or 0 if unknown
 *     ready AREA                 meshing begins
 *     huge N                     it would make too many triangles, and ends
 *     done                       all went well
 */
#ifndef EM_GMSH_H
#define EM_GMSH_H

#include "base/pool.h"
#include "mesh/io/cursor.h"

/** Starts as {0}. */
typedef struct {
    em_pool pool;
    char *folder;
    const char *model; /* the path of the file that Gmsh reads */
    double unit;       /* metres; that of Gmsh's coordinates */
    bool is_script;
    bool has_kernel; /* the shapes are OpenCASCADE's, which can be measured and cut */
    bool unites;
    bool interrupted;   /* the latest run was told to stop, as by Ctrl-C */
    const char *report; /* of the latest run, even one that failed */
} em_gmsh;

typedef enum {
    EM_GMSH_PLAIN,
    EM_GMSH_TRACE,  /* also reports outlines, members and parts */
    EM_GMSH_OUTLINE /* reports the outlines and ends */
} em_gmsh_task;

/** Makes the folder. Closing removes it, and is safe after any failure. */
int em_gmsh_open(em_gmsh *gmsh);
void em_gmsh_close(em_gmsh *gmsh);

/** The path of a file in the folder; NULL if memory runs out. */
const char *em_gmsh_path(em_gmsh *gmsh, const char *name);

/** Writes a file in the folder with `fill`, in the C locale, and gives its path. */
typedef void em_gmsh_filler(const void *data, FILE *file);
int em_gmsh_write(em_gmsh *gmsh, const char *name, em_gmsh_filler *fill, const void *data, const char **path);

/** Runs model.geo. With `sizes`, the path of a script that sets them, it goes on to write mesh.msh. */
int em_gmsh_run(em_gmsh *gmsh, em_gmsh_task task, const char *sizes);

/** A cursor over the report, and the move past the next line's `keyword`; false if there is none. */
em_cursor em_gmsh_report(const em_gmsh *gmsh);
bool em_report_find(em_cursor *report, const char *keyword);

#endif
