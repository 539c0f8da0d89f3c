"""All the memory of one column. Nothing is global, so any number of them can run side by side."""

from typing import Any

from ..jit.fields import Array, Attached, Fields, Nested, Position, Variable
from ..scheme.binding import BoundScheme
from ..scheme.exchange import Column, Mixing, Surface
from ..scheme.variables import Variables, diagnostic, prepared, work


def _scheduled(at: Position = "centre") -> Variable[Any]:
    return Variable(at=at, role="state")


def _constant(kind: type = float) -> Variable[Any]:
    return prepared(at="scalar", kind=kind)


class Forcing(Fields):
    """What the case prescribes. The scheduled fields, one block of memory, may vary in time."""

    wind_u = _scheduled()  # the gradient or geostrophic wind
    wind_v = _scheduled()
    w = _scheduled()
    u_tendency = _scheduled()
    v_tendency = _scheduled()
    theta_tendency = _scheduled()
    qv_tendency = _scheduled()
    u_target = _scheduled()
    v_target = _scheduled()
    theta_target = _scheduled()
    qv_target = _scheduled()
    surface_temperature = _scheduled("scalar")
    heat_flux = _scheduled("scalar")
    moisture_flux = _scheduled("scalar")
    friction_velocity = _scheduled("scalar")
    roughness = _scheduled("scalar")
    heat_roughness = _scheduled("scalar")  # 0: the same as for momentum
    wetness = _scheduled("scalar")  # evaporation over that of open water; 0: the moisture flux is given

    vortex = _constant(bool)
    coriolis = _constant()
    curvature = _constant()  # 1 / R
    radial_coupling = prepared()  # f + V/R
    tangential_coupling = prepared()  # f + (1 - n) V/R
    sponge_survival = prepared()  # the share of a departure from the forcing wind that outlasts a step

    thermodynamics_evolve = _constant(bool)
    has_vertical_motion = _constant(bool)
    advect_turbulence = _constant(bool)
    has_tendencies = _constant(bool)
    has_nudging = _constant(bool)
    nudging_ramp = _constant()  # the time over which nudging comes in
    u_nudging_rate = prepared()
    v_nudging_rate = prepared()
    theta_nudging_rate = prepared()
    qv_nudging_rate = prepared()

    surface_exner = _constant()
    bulk_surface = _constant(bool)  # else a surface of given roughness
    min_drag_coefficient = _constant()
    max_drag_coefficient = _constant()
    exchange_coefficient = _constant()
    neutral_surface = _constant(bool)
    heat_flux_given = _constant(bool)  # else the temperature is
    friction_velocity_given = _constant(bool)


class Applied(Fields):
    """What the driver did in the last step, and its work space."""

    uw = diagnostic("m2 s-2", "turbulent flux of u", at="face")
    vw = diagnostic("m2 s-2", "turbulent flux of v", at="face")
    wtheta = diagnostic("K m s-1", "turbulent flux of theta", at="face")
    wqv = diagnostic("m s-1", "turbulent flux of qv", at="face")
    u_forcing = diagnostic("m s-2", "tendency of u from the large scale, the sponge and nudging")
    v_forcing = diagnostic("m s-2", "tendency of v from the large scale, the sponge and nudging")
    theta_forcing = diagnostic("K s-1", "tendency of theta from the large scale and nudging")
    qv_forcing = diagnostic("s-1", "tendency of qv from the large scale and nudging")
    tke_advection = diagnostic("m2 s-3", "TKE tendency from large-scale advection")

    mass = prepared()  # of a cell, per unit area
    lower = work()
    diagonal = work()
    upper = work()
    change = work()
    scratch = work()


class Model(Fields):
    """One column with its scheme and its forcing. `build.build_model` makes one."""

    scheme = Nested(BoundScheme)
    column = Nested(Column)
    surface = Nested(Surface)
    own = Nested(Variables)
    mixing = Nested(Mixing)
    forcing = Nested(Forcing)
    applied = Nested(Applied)

    # The forcing's scheduled block at each of these times.
    schedule_times = Attached()
    schedule = Attached(2)

    # Flat views, for the work that treats many variables alike.
    scheduled = Attached()
    column_values = Attached()
    surface_values = Attached()
    mixing_values = Attached()
    applied_values = Attached()
    own_values = Attached()  # the scheme's state and diagnostics
    own_state = Attached()
    advected = Attached(2)  # a row for each advected profile, with padding after its last cell
    tke = Attached()  # empty if the scheme has none

    steps_done: Variable[int] = Variable(at="scalar", role="state", kind=int)

    def recorded(self) -> list[tuple[Fields, Array]]:
        """The fields that reach the output, each with its block, in the order of `loop.add_record`."""
        return [
            (self.column, self.column_values),
            (self.surface, self.surface_values),
            (self.mixing, self.mixing_values),
            (self.applied, self.applied_values),
            (self.own, self.own_values),
        ]
