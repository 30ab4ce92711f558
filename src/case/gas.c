// What the keys of a gas demand of each other.
#include <math.h>

#include "case/settle.h"

static bool settle_form(Case *setup, Error *error) {
  CaseCompressible *gas = &setup->compressible;
  if (!gas->shocks || gas->form != GAS_WEAK)
    return true;
  gas->form = GAS_ENTROPY;
  return !case_has(setup->document, "compressible", "form") ||
         case_error(setup->document, "compressible", "shocks", error,
                    "the weak form cannot capture shocks; set compressible.form = entropy");
}

static bool check_tolerance(const Case *setup, Error *error) {
  const CaseCompressible *gas = &setup->compressible;
  const char *reason = NULL;
  if (!setup->time.adaptive || setup->time.step > 0)
    reason = "it chooses each step, so it needs time.adaptive = true and no time.step";
  else if (gas->shocks)
    reason = "a captured shock has no small error, and needs the step of compressible.courant";
  else if (gas->precision == GAS_MIXED && gas->tolerance < 1e-6)
    reason = "the round-off of mixed precision would drown an error below 1e-6";
  return gas->tolerance == 0 || !reason ||
         case_error(setup->document, "compressible", "tolerance", error, "%s", reason);
}

static bool suits_single_precision(double scale) {
  return scale >= 1e-8 && scale <= 1e8;
}

// Round-off in the pressure, over the dynamic one, grows like 1 / Mach^2.
static bool check_precision(const Case *setup, Error *error) {
  const CaseCompressible *gas = &setup->compressible;
  const char *reason = NULL;
  if (gas->form != GAS_WEAK)
    reason = "only the weak form has it, and no split form or captured shock";
  else if (gas->absolute && gas->temperature == 0)
    reason = "its round-off depends on the Mach number, so give compressible.temperature";
  else if (gas->mach < 0.02)
    reason = "below Mach 0.02 its round-off would exceed a thousandth of the dynamic pressure";
  else if (!suits_single_precision(setup->flow.density) ||
           !suits_single_precision(setup->flow.max_velocity / gas->mach))
    reason = "its range needs units in which density and speed of sound lie between 1e-8 and 1e8";
  return gas->precision == GAS_DOUBLE || !reason ||
         case_error(setup->document, "compressible", "precision", error,
                    "mixed precision cannot be had: %s", reason);
}

// With absolute pressures, zero is no default.
static bool check_pressure(const Case *setup, const char *section, const Expression *pressure,
                           Error *error) {
  return expression_is_given(pressure) ||
         case_error(setup->document, section, "pressure", error,
                    "with compressible.absolute this key is required; add it to [%s]", section);
}

// Nor does the default Mach number say anything about such a gas.
static bool knows_temperature(const Case *setup) {
  return setup->compressible.temperature > 0;
}

static bool check_thermal(const Case *setup, const char *section, const Expression *temperature,
                          const Expression *density, Error *error) {
  return knows_temperature(setup) || expression_is_given(temperature) ||
         expression_is_given(density) ||
         case_error(setup->document, section, NULL, error,
                    "with compressible.absolute, give a temperature or a density here, or "
                    "compressible.temperature for all sections");
}

static bool check_state(const Case *setup, const char *section, const CaseState *state,
                        Error *error) {
  return check_pressure(setup, section, state->pressure, error) &&
         check_thermal(setup, section, state->temperature, state->density, error);
}

static bool check_boundary(const Case *setup, const CaseBoundary *boundary, Error *error) {
  const BoundaryType type = boundary->type;
  const bool enters = type == BOUNDARY_INFLOW || type == BOUNDARY_FARFIELD;
  const bool sets_pressure = type == BOUNDARY_FARFIELD ||
                             type == (boundary->supersonic ? BOUNDARY_INFLOW : BOUNDARY_OUTFLOW);
  return (!sets_pressure || check_pressure(setup, boundary->section, boundary->pressure, error)) &&
         (!enters ||
          check_thermal(setup, boundary->section, boundary->temperature, boundary->density, error));
}

static bool check_absolute(const Case *setup, Error *error) {
  const bool sutherland = setup->compressible.viscosity_law == VISCOSITY_SUTHERLAND;
  if (!knows_temperature(setup) && (sutherland || (!setup->time.adaptive && setup->time.step == 0)))
    return case_error(setup->document, "compressible", "absolute", error,
                      "%s needs a reference temperature; give compressible.temperature",
                      sutherland ? "Sutherland's law" : "time.adaptive = false");
  bool valid = setup->exact.start
                   ? check_state(setup, "exact", &setup->exact, error)
                   : setup->initial.from || check_state(setup, "initial", &setup->initial, error);
  for (int i = 0; valid && i < setup->boundary_count; i++)
    valid = check_boundary(setup, &setup->boundaries[i], error);
  for (int i = 0; valid && i < setup->sponge_count; i++)
    valid = check_state(setup, setup->sponges[i].section, &setup->sponges[i].state, error);
  return valid;
}

static bool check_supersonic(const Case *setup, const CaseBoundary *boundary, Error *error) {
  if (boundary->supersonic && setup->flow.model != MODEL_COMPRESSIBLE)
    return case_error(setup->document, boundary->section, "supersonic", error,
                      "only a gas has a speed of sound; set flow.model = compressible");
  if (boundary->supersonic && boundary->type == BOUNDARY_OUTFLOW &&
      expression_is_given(boundary->pressure))
    return case_error(setup->document, boundary->section, "pressure", error,
                      "a supersonic outflow imposes none. Without that key, the pressure holds "
                      "wherever the gas leaves more slowly than sound");
  return true;
}

bool settle_gas(Case *setup, Error *error) {
  CaseCompressible *gas = &setup->compressible;
  if (gas->temperature > 0)
    gas->mach = setup->flow.max_velocity / sqrt(gas->gamma * gas->gas_constant * gas->temperature);
  for (int i = 0; i < setup->boundary_count; i++)
    if (!check_supersonic(setup, &setup->boundaries[i], error))
      return false;
  return setup->flow.model != MODEL_COMPRESSIBLE ||
         (settle_form(setup, error) && check_tolerance(setup, error) &&
          check_precision(setup, error) && (!gas->absolute || check_absolute(setup, error)));
}
