"""The flying shape of sails, wingsails and kites.

case = fsi_sail.load_case("boat.toml", overrides={"wind.angle": 28})
result = fsi_sail.run(case)
result.save("out")
"""

import lazy_loader

# The names are listed in __init__.pyi. Each is imported on first use, so that the command line
# starts at once.
_import_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("fsi-sail")
    return _import_name(name)
