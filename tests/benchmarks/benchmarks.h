#pragma once

/** Each of these prints one table of doc/performance.md. */
namespace dmlpg::benchmarks
{
void measure_kernels();

void race_on_plate();
void race_on_sphere();
void race_on_thick_plate();
void race_on_thin_arch();
void race_on_bracket();
void race_on_quadrilaterals();
void race_adaptively();

void sweep_parts();
void measure_costs_of_parts();
void measure_cad_waits();
void measure_cores();
void measure_size();
void measure_start_up();
void measure_system();
void measure_load_cases();
void measure_steps();
void race_in_time();

/** These are for doc/verification.md. */
void verify();
void measure_modes();
void measure_energy();

/** These are for doc/nonlinear.md. */
void measure_nonlinear_solids();
void measure_limit_loads();

/** These are for doc/assemblies.md. */
void compare_flange();
void measure_tie();

/** This is for doc/equations.md. */
void measure_typed_models();

/** These are for doc/adaptivity.md. */
void sweep_known_studies();
void sweep_tuning_studies();

/** These are for doc/paper.md. */
void race_with_mlpg();
void measure_cubes();
void vary_settings_of_paper();
void verify_local_forms();

/** These are for doc/geometry.md, doc/results.md and doc/local_forms.md. */
void measure_exported_clouds();
void measure_estimates();
void measure_round_off();
void measure_scattered_nodes();
} // namespace dmlpg::benchmarks
