/*
 * echomot: transient electromagnetic scattering and radiation by conductors. It solves a time-domain
 * integral equation by the method of moments, with RWG functions and marching on in time.
 */
#ifndef ECHOMOT_H
#define ECHOMOT_H

#include <mpi.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ECHOMOT_API __attribute__((visibility("default")))

/* ---- Errors ---- */

/** What a function returns. Collective functions return the same status on every rank. */
enum echomot_status {
    ECHOMOT_OK = 0,
    ECHOMOT_ERR_INPUT = 1,  /**< a bad argument, case or mesh */
    ECHOMOT_ERR_MEMORY = 2, /**< the job does not fit in memory */
    ECHOMOT_ERR_IO = 3,     /**< a file could not be written */
    ECHOMOT_ERR_SOLVER = 4, /**< a solve did not converge, or the current grew without bound */
    ECHOMOT_STOPPED = 5     /**< the run stopped early on a checkpoint */
};

/** What went wrong in the latest call that failed on this rank. The next failure overwrites it. */
ECHOMOT_API const char *echomot_error_message(void);

/* ---- The library ---- */

/** The library's version, as "major.minor.patch". */
ECHOMOT_API const char *echomot_version(void);

/** Sends this rank's progress and warnings to `stream`. NULL, the default, silences them. */
ECHOMOT_API void echomot_set_log(FILE *stream);

/** Reads one finite number as a case file does, whatever the locale. */
ECHOMOT_API int echomot_parse_number(const char *text, double *value);

/** Reads a unit of length as the key mesh.unit does: "mm" gives 1e-3. */
ECHOMOT_API int echomot_parse_unit(const char *text, double *metres);

/** Reads a list such as "1,2,5" or "first:last:step". The caller frees *values with free(). */
ECHOMOT_API int echomot_parse_list(const char *text, double **values, int *count);

/* ---- Meshes ---- */

/** A repaired and oriented triangle mesh, in metres. A rank that has one holds all of it. */
typedef struct echomot_mesh echomot_mesh;

/**
 * Collective. Reads a Gmsh, STL, OBJ, OFF, PLY, Nastran or UNV file whose lengths are in `unit` metres,
 * repairs it, and splits edges longer than `max_edge` metres unless that is 0. Only rank 0 opens the file.
 */
ECHOMOT_API int echomot_mesh_load(MPI_Comm comm, const char *path, double unit, double max_edge,
                                  echomot_mesh **mesh);

/** Copies and repairs a mesh: `xyz` is [vertex_count][3], and `corners` [triangle_count][3], from 0. */
ECHOMOT_API int echomot_mesh_from_arrays(int64_t vertex_count, const double *xyz, int64_t triangle_count,
                                         const int64_t *corners, echomot_mesh **mesh);

/**
 * Collective. As echomot_mesh_load, but a STEP, IGES, BREP or .geo file is meshed finely enough for
 * `wavelength` metres. Where that is 0, as in echomot_mesh_load, only its shape and `max_edge` set the sizes.
 */
ECHOMOT_API int echomot_mesh_load_for_wavelength(MPI_Comm comm, const char *path, double unit,
                                                 double max_edge, double wavelength, echomot_mesh **mesh);

/** A named set of triangles, counted from 0. Regions may overlap. */
typedef struct {
    const char *name; /**< NULL or "" if it has only a number */
    int number;
    int64_t triangle_count;
    const int64_t *triangles;
} echomot_region;

/** As echomot_mesh_from_arrays, with regions. */
ECHOMOT_API int echomot_mesh_from_regions(int64_t vertex_count, const double *xyz, int64_t triangle_count,
                                          const int64_t *corners, int region_count,
                                          const echomot_region *regions, echomot_mesh **mesh);

ECHOMOT_API int echomot_mesh_region_count(const echomot_mesh *mesh);

/** Fills in one of the mesh's regions, counted from 0. What it points to lasts as long as the mesh. */
ECHOMOT_API int echomot_mesh_region(echomot_mesh *mesh, int index, echomot_region *region);

/** The geodesic sphere of 20 divisions^2 triangles about the origin. */
ECHOMOT_API int echomot_mesh_sphere(double radius, int divisions, echomot_mesh **mesh);

/** Collective. Rank 0 writes the mesh, in the format that the path's extension names. */
ECHOMOT_API int echomot_mesh_write(MPI_Comm comm, const echomot_mesh *mesh, const char *path);

ECHOMOT_API int64_t echomot_mesh_vertex_count(const echomot_mesh *mesh);
ECHOMOT_API int64_t echomot_mesh_triangle_count(const echomot_mesh *mesh);

/** These fill the caller's arrays, of [vertex_count][3] and [triangle_count][3]. */
ECHOMOT_API int echomot_mesh_vertices(const echomot_mesh *mesh, double *xyz);
ECHOMOT_API int echomot_mesh_triangles(const echomot_mesh *mesh, int64_t *corners);

/**
 * One figure, by its name in `echomot mesh info --json`: "area", "closed", "max_edge" and so on. Yes and no
 * are 1 and 0, and a figure that this mesh does not have is NaN. The first call measures the mesh.
 */
ECHOMOT_API int echomot_mesh_fact(echomot_mesh *mesh, const char *name, double *value);

/** Frees the mesh and clears the handle, which may be empty. */
ECHOMOT_API void echomot_mesh_destroy(echomot_mesh **mesh);

/* ---- Cases ---- */

/** The keys of a case file. Each value is checked when it is given, and the whole when a run is created. */
typedef struct echomot_case echomot_case;

/** A case with no keys. */
ECHOMOT_API int echomot_case_create(echomot_case **spec);

/** Collective. Rank 0 reads a case file, and every rank gets the case. */
ECHOMOT_API int echomot_case_read(MPI_Comm comm, const char *path, echomot_case **spec);

/**
 * Sets `key`, such as "solver.tolerance", to a value spelled as in a case file; NULL or "" unsets it. Paths
 * are relative to the current folder. Keys of the case file that contradict this one are dropped. All ranks
 * of a run must set the same keys. On failure the case is unchanged.
 */
ECHOMOT_API int echomot_case_set(echomot_case *spec, const char *key, const char *value);

/** Frees the case and clears the handle. Accepts an empty handle. */
ECHOMOT_API void echomot_case_destroy(echomot_case **spec);

/* ---- Runs ---- */

/**
 * A case being solved into its result file. Its functions are collective unless they say otherwise. It uses
 * the caller's PETSc if that is initialised, and otherwise starts and ends its own.
 */
typedef struct echomot_run echomot_run;

/**
 * Checks and copies the case, and loads its mesh. If `mesh` is given, every rank must pass the same one; it
 * takes the place of the case's, and must outlive the run. Of the [mesh] keys only `refinement` applies to
 * it. No file is written before the first step.
 */
ECHOMOT_API int echomot_run_create(MPI_Comm comm, const echomot_case *spec, const echomot_mesh *mesh,
                                   echomot_run **run);

/** Clears the handle, which may be empty. An unfinished run can be resumed from its last checkpoint. */
ECHOMOT_API void echomot_run_destroy(echomot_run **run);

/** Before the first step: whether to go on from the result and checkpoint of an earlier run, if any. */
ECHOMOT_API int echomot_run_set_restart(echomot_run *run, int restart);

/**
 * Before the first step: words such as "-ksp_rtol", "1e-10", which join PETSc's options database. With the
 * prefix, as in "-echomot_ksp_rtol", they apply to echomot's solver alone, and take precedence.
 */
ECHOMOT_API int echomot_run_set_petsc_options(echomot_run *run, int count, const char *const *words);

/**
 * Before the first step: prints the resolved case, the plan and its predicted cost to `stream`, which may be
 * NULL. It assumes so many ranks and threads, or the run's own where these are 0. It writes no file, and
 * refuses what the run's set-up would, with the restart and PETSc options that are set by then.
 */
ECHOMOT_API int echomot_run_dry(echomot_run *run, int ranks, int threads, FILE *stream);

/**
 * Takes one time step for a block of waves: the incident waves that are solved together. The first call
 * builds the matrices and the last completes the result. After a failure or ECHOMOT_STOPPED, the run takes no
 * more steps.
 */
ECHOMOT_API int echomot_run_step(echomot_run *run);

/** Takes all the remaining steps. */
ECHOMOT_API int echomot_run_to_end(echomot_run *run);

/** Not collective. Whether the run has finished, stopped or failed. */
ECHOMOT_API int echomot_run_done(const echomot_run *run);

/** Not collective. The path lasts as long as the run. */
ECHOMOT_API const char *echomot_run_result_file(const echomot_run *run);
ECHOMOT_API int echomot_run_wave_count(const echomot_run *run);
ECHOMOT_API int64_t echomot_run_triangle_count(const echomot_run *run);

/**
 * Not collective. A run counts the waves that it marches, which under incident.sweep = interpolated are only
 * some of the case's. This gives the number that one has in the case and the result, or -1 if there is no
 * such wave.
 */
ECHOMOT_API int echomot_run_wave_number(const echomot_run *run, int wave);

/** Not collective. The waves that the latest step marched, and the time in seconds that they have reached. */
ECHOMOT_API int echomot_run_block(const echomot_run *run, int *first_wave, int *waves);
ECHOMOT_API double echomot_run_time(const echomot_run *run);

/**
 * Not collective. The share of the marching that is done, from 0 to 1. Unless time.steps is given it is an
 * estimate, and may fall.
 */
ECHOMOT_API double echomot_run_progress(const echomot_run *run);

/** Fills `current` [triangle_count][3] on every rank with J at that time, in A/m, for one of those waves. */
ECHOMOT_API int echomot_run_current(echomot_run *run, int wave, double *current);

/** Writes a checkpoint now. */
ECHOMOT_API int echomot_run_checkpoint(echomot_run *run);

/** Makes the next step write a checkpoint and give ECHOMOT_STOPPED. One rank or signal handler may ask. */
ECHOMOT_API void echomot_run_request_stop(echomot_run *run);

/**
 * Not collective. Makes SIGTERM and SIGUSR1 stop a run in the same way, or puts the earlier handlers back.
 * The library touches no signal unless this is called.
 */
ECHOMOT_API void echomot_catch_signals(int on);

/* ---- Results ---- */

/**
 * A result file, open for reading. Its collective functions share their work among the ranks, take the same
 * arguments on each, and give each the whole answer. Angles are in degrees, theta from +z and phi from +x.
 */
typedef struct echomot_result echomot_result;

/** Collective. Every rank opens the file. The communicator must outlive the result. */
ECHOMOT_API int echomot_result_open(MPI_Comm comm, const char *path, echomot_result **result);

/** Closes the file and clears the handle, which may be empty. */
ECHOMOT_API void echomot_result_close(echomot_result **result);

/** The file's absolute path, which lasts as long as the result. */
ECHOMOT_API const char *echomot_result_file(const echomot_result *result);

ECHOMOT_API int echomot_result_wave_count(const echomot_result *result);
ECHOMOT_API int64_t echomot_result_triangle_count(const echomot_result *result);

/** A copy of the mesh that was solved, with its regions. The caller destroys it. */
ECHOMOT_API int echomot_result_mesh(const echomot_result *result, echomot_mesh **mesh);

/** The case with its defaults filled in, as the text of a case file. It lasts as long as the result. */
ECHOMOT_API const char *echomot_result_case(const echomot_result *result);

enum echomot_source { ECHOMOT_PLANE_WAVE, ECHOMOT_DIPOLE, ECHOMOT_PORTS };

/** An echomot_source. With ports, wave k is the one in which port k is driven. */
ECHOMOT_API int echomot_result_source(const echomot_result *result);

/** "theta", "phi", "rhcp", "lhcp" or "vector"; NULL unless this is one of the result's plane waves. */
ECHOMOT_API const char *echomot_result_wave_polarization(const echomot_result *result, int wave);

/** The steps that a wave has been marched: 0 if the run stopped before it, or if there is no such wave. */
ECHOMOT_API int echomot_result_steps(const echomot_result *result, int wave);

/** The direction that a wave comes from. Both angles are NaN for a dipole or a port. */
ECHOMOT_API int echomot_result_wave_angles(const echomot_result *result, int wave, double *theta,
                                           double *phi);

/** The frequencies, in Hz, between which the run gives a radar cross section. Finding the lowest
 * reads the currents of all waves. */
ECHOMOT_API int echomot_result_band(const echomot_result *result, double *low, double *high);

/**
 * Collective. `angles` is [direction_count][2], theta and phi. Fills `rcs` [frequency_count][direction_count]
 * [2] with the cross sections, in square metres, of the scattered field's theta and phi parts. A frequency
 * outside the band is refused, and a current that had not died away draws a warning.
 */
ECHOMOT_API int echomot_result_rcs(echomot_result *result, int wave, int frequency_count,
                                   const double *frequencies, int direction_count, const double *angles,
                                   double *rcs);

/**
 * Collective. The monostatic RCS: the same, in the direction that each wave comes from. `rcs` is
 * [wave_count][frequency_count][2]. It is NaN for waves that the run has not begun.
 */
ECHOMOT_API int echomot_result_monostatic_rcs(echomot_result *result, int frequency_count,
                                              const double *frequencies, double *rcs);

/*
 * Phasors. They follow exp(+j omega t), and a complex number is two doubles, the real part first. They are
 * for a plane wave of 1 V/m whose phase is 0 at the origin, a dipole of 1 C m, or a port's source of 1 V.
 * All these functions are collective, but for the two that describe ports.
 */

/** A far field's two parts: theta and phi, or right- and left-hand circular as the IEEE defines them. */
enum echomot_basis { ECHOMOT_LINEAR, ECHOMOT_CIRCULAR };

/**
 * Fills `amplitudes` [frequency_count][direction_count][2] with complex numbers s, in metres, such that the
 * RCS is |s|^2 and the scattered field at a distance r from the origin is s exp(-j k r) / (sqrt(4 pi) r).
 */
ECHOMOT_API int echomot_result_amplitudes(echomot_result *result, int wave, int basis, int frequency_count,
                                          const double *frequencies, int direction_count,
                                          const double *angles, double *amplitudes);

/** The same in the direction that each wave comes from: [wave_count][frequency_count][2] complex numbers. */
ECHOMOT_API int echomot_result_monostatic_amplitudes(echomot_result *result, int basis, int frequency_count,
                                                     const double *frequencies, double *amplitudes);

/** Fills `sections` [frequency_count][3] with the scattered, absorbed and extinct ones, in square metres. */
ECHOMOT_API int echomot_result_cross_sections(echomot_result *result, int wave, int frequency_count,
                                              const double *frequencies, double *sections);

/**
 * `points` is [count][3]. Fills `fields` [frequency_count][count][12] with the complex scattered E and H,
 * then the total E and H. Fills `shielding` [frequency_count][count][2] with the ratios in dB of E, and of H,
 * without the body to those with it; they are NaN if the source is a port.
 */
ECHOMOT_API int echomot_result_probe_phasors(echomot_result *result, int wave, int frequency_count,
                                             const double *frequencies, int count, const double *points,
                                             double *fields, double *shielding);

/** Fills `current` [frequency_count][triangle_count][3] with the complex J at the centroids, in A/m. */
ECHOMOT_API int echomot_result_current_phasors(echomot_result *result, int wave, int frequency_count,
                                               const double *frequencies, double *current);

ECHOMOT_API int echomot_result_port_count(const echomot_result *result);

/** Ports are in the case's order. The name lasts as long as the result, and the resistance is in ohms. */
ECHOMOT_API int echomot_result_port(const echomot_result *result, int port, const char **name,
                                    double *resistance);

/**
 * For a run with incident.source = ports. Fills `s` and `z`, each [frequency_count][to][from], with the
 * complex scattering matrix, and the open-circuit impedance matrix in ohms.
 */
ECHOMOT_API int echomot_result_port_matrices(echomot_result *result, int frequency_count,
                                             const double *frequencies, double *s, double *z);

/** Rank 0 writes that S matrix as a Touchstone file. */
ECHOMOT_API int echomot_result_write_touchstone(echomot_result *result, int frequency_count,
                                                const double *frequencies, const char *path);

/**
 * For any source. Fills `phasors` [frequency_count][port_count][2] with each port's complex voltage and
 * current. The current flows in the port's direction, and the voltage is the source's less resistance times
 * current.
 */
ECHOMOT_API int echomot_result_port_phasors(echomot_result *result, int wave, int frequency_count,
                                            const double *frequencies, double *phasors);

/**
 * For a port or a dipole. Fills `pattern` [frequency_count][direction_count][5] with ratios to an isotropic
 * source: directivity; gain, which counts losses; realized gain, which counts the port's mismatch too, and is
 * NaN for a dipole; and the gain's two parts in the basis.
 */
ECHOMOT_API int echomot_result_pattern(echomot_result *result, int wave, int basis, int frequency_count,
                                       const double *frequencies, int direction_count, const double *angles,
                                       double *pattern);

/** The triangle nearest a point, and its centroid. */
ECHOMOT_API int echomot_result_nearest_triangle(const echomot_result *result, const double point[3],
                                                int64_t *triangle, double centroid[3]);

/**
 * Time histories at several observers: a table for each, with a row for each step. Column 0 is the time in
 * seconds.
 */
typedef struct echomot_series echomot_series;

/** Collective. Columns 1 to 3 are J at each triangle's centroid, in A/m. */
ECHOMOT_API int echomot_result_current(echomot_result *result, int wave, int count, const int64_t *triangles,
                                       echomot_series **series);

/**
 * Collective. `points` is [count][3], in metres. Columns 1 to 12 are the scattered E and H, then the total E
 * and H, in V/m and A/m.
 */
ECHOMOT_API int echomot_result_probe(echomot_result *result, int wave, int count, const double *points,
                                     echomot_series **series);

/**
 * Collective. `angles` is [count][2]. The time is t - r / c, at a distance r from the origin. Columns 1 and 2
 * are the scattered r E_theta and r E_phi, in V; 3 and 4 are the same with a dipole's own radiation added.
 */
ECHOMOT_API int echomot_result_far_field(echomot_result *result, int wave, int count, const double *angles,
                                         echomot_series **series);

/**
 * Points *values at one observer's table, [*rows][*columns], which is valid until the series is destroyed.
 */
ECHOMOT_API int echomot_series_table(const echomot_series *series, int observer, int *rows, int *columns,
                                     const double **values);

/** Frees the series and clears the handle, which may be empty. */
ECHOMOT_API void echomot_series_destroy(echomot_series **series);

/* ---- Convergence ---- */

/**
 * Collective. Solves a case, with `mesh` as for echomot_run_create, and solves it again into NAME.finer.h5
 * with edges and a step at least `refinement` times shorter: 1.1 to 4, or 0 for 1.5. Either result is reused
 * if it holds the same case, and resumed if it is unfinished. The caller closes both. Unless frequency_count
 * is 0, it fills `change` as echomot_result_change does.
 *
 * A CAD file is meshed again, and second-order elements are split on their curved surface. Flat triangles are
 * only split, which cannot show the error of facets that stand for a curved surface.
 */
ECHOMOT_API int echomot_convergence(MPI_Comm comm, const echomot_case *spec, const echomot_mesh *mesh,
                                    double refinement, int frequency_count, const double *frequencies,
                                    echomot_result **given, echomot_result **finer, double *change);

/**
 * Collective. Fills `change` [frequency_count][2] with the mean and the largest difference between two
 * results of the same waves. It is that of the monostatic RCS over the waves, or of a dipole's gain over
 * directions, in dB; values more than 30 dB below the strongest count as that level. For ports it is the
 * magnitude of the complex difference, over the elements of S.
 */
ECHOMOT_API int echomot_result_change(echomot_result *first, echomot_result *second, int frequency_count,
                                      const double *frequencies, double *change);

/** Fills `frequencies` [count] evenly over the band that both results answer for, up to its top. */
ECHOMOT_API int echomot_result_shared_frequencies(const echomot_result *first, const echomot_result *second,
                                                  int count, double *frequencies);

#ifdef __cplusplus
}
#endif

#endif
