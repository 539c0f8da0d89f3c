"""The plumes' explicit fluxes, on faces: Mu (phi_u - phi) and -Md (phi_d - phi).

For wind and temperature, phi is the mean of the two cells. For water and TKE it is the value that the
compensating motion brings to the face, with the limiter of van Leer (1974).

The column's cloud water never changes, so liquid that is moved evaporates at once: the flux given for theta
is that of liquid-water potential temperature, and the flux given for vapour is that of total water.
"""

from scm.jit import formula, kernel
from scm.jit.fields import Array
from scm.scheme.exchange import Column, Mixing

from .thermodynamics import LATENT_WARMING
from .variables import LIQUID, TEMPERATURE, VAPOUR, WIND_U, WIND_V, Own

NO_DIFFERENCE = 1e-22


@kernel
def environment_value(values: Array, mixing: Mixing, face: int) -> float:
    if mixing.updraft_mass_flux[face] >= mixing.downdraft_mass_flux[face]:  # the environment sinks
        far, upstream, downstream = values[face + 1], values[face], values[face - 1]
    else:
        upstream, downstream = values[face - 1], values[face]
        if face > 1:
            far = values[face - 2]
        else:  # below the ground: extrapolated, without a change of sign
            far = 2.0 * upstream - downstream
            far = max(far, 0.0) if upstream >= 0.0 else min(far, 0.0)
    behind, ahead = upstream - far, downstream - upstream
    if abs(ahead) <= NO_DIFFERENCE or behind * ahead <= 0.0:
        return upstream
    return upstream + behind * ahead / (behind + ahead)


@formula
def face_mean(values: Array, face: int) -> float:
    return 0.5 * (values[face - 1] + values[face])


@kernel
def set_plume_fluxes(column: Column, own: Own, mixing: Mixing, rising: bool) -> None:
    if rising:
        plume, mass_flux, sign, bottom, top = own.updraft, mixing.updraft_mass_flux, 1.0, 0, own.top_cell
        uw, vw, wtheta, wqv = mixing.uw_updraft, mixing.vw_updraft, mixing.wtheta_updraft, mixing.wqv_updraft
    else:
        plume, mass_flux, sign = own.downdraft, mixing.downdraft_mass_flux, -1.0
        bottom, top = own.downdraft_base, own.downdraft_origin
        uw, vw = mixing.uw_downdraft, mixing.vw_downdraft
        wtheta, wqv = mixing.wtheta_downdraft, mixing.wqv_downdraft
    for k in range(max(bottom, 0) + 1, top + 1):
        transport = sign * mass_flux[k]
        uw[k] = transport * (face_mean(plume[WIND_U], k) - face_mean(column.u, k))
        vw[k] = transport * (face_mean(plume[WIND_V], k) - face_mean(column.v, k))
        warmth = face_mean(plume[TEMPERATURE], k) - face_mean(own.temperature, k)
        vapour = face_mean(plume[VAPOUR], k) - environment_value(own.vapour, mixing, k)
        liquid = face_mean(plume[LIQUID], k)
        if own.has_liquid:
            liquid -= environment_value(own.liquid, mixing, k)
        wtheta[k] = transport * (warmth - LATENT_WARMING * liquid) / face_mean(column.exner, k)
        wqv[k] = transport * (vapour + liquid) * (1.0 + face_mean(column.qv, k)) ** 2


@formula
def set_cloud_water_flux(column: Column, own: Own, mixing: Mixing) -> None:
    """The diffusion of cloud water, which is not down the gradient of theta or of vapour."""
    for k in range(1, column.cells):
        flux = -mixing.kh[k] * (own.liquid[k] - own.liquid[k - 1]) * column.inverse_dz_face[k]
        mixing.wtheta_countergradient[k] = -LATENT_WARMING * flux / face_mean(column.exner, k)
        mixing.wqv_countergradient[k] = flux * (1.0 + face_mean(column.qv, k)) ** 2
