from .analysis.steady import run as run
from .analysis.velocities import write_velocities as write_velocities
from .case import Case as Case
from .case import load_case as load_case
from .case.bundled import bundled_case as bundled_case
from .coupling.loop import Iteration as Iteration
from .errors import InputError as InputError
from .errors import PluginError as PluginError
from .interface.registry import register as register
from .results.result import Result as Result
from .results.result import load_result as load_result
from .sections.polars.section_polar import Polar as Polar
from .sections.polars.section_polar import polar as polar
from .studies.optimisation.optimise import optimise as optimise
from .studies.optimisation.optimise import trim_table as trim_table
from .studies.optimisation.optimum import Optimum as Optimum
from .studies.surrogates.fit import fit_surrogate as fit_surrogate
from .studies.surrogates.surrogate import ExtrapolationWarning as ExtrapolationWarning
from .studies.surrogates.surrogate import Surrogate as Surrogate
from .studies.surrogates.surrogate import load_surrogate as load_surrogate
from .studies.sweeps.sweep import sweep as sweep
from .studies.sweeps.table import Sweep as Sweep
from .studies.sweeps.table import load_sweep as load_sweep
from .studies.vpp import export_vpp as export_vpp
from .view.comparison import Comparison as Comparison
from .view.comparison import compare as compare

__version__: str
