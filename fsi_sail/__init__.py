"""The flying shape of sails, wingsails and kites.

case = fsi_sail.load_case("boat.toml", overrides={"wind.angle": 28})
result = fsi_sail.run(case)
result.save("out")
"""

_lazy = {}


def __getattr__(name: str) -> object:
    """Import each name of __init__.pyi on first use, so that the command line starts at once.

    Even the loader waits: until `__main__` runs, Ctrl-C would end in a traceback.
    """
    if name == "__version__":
        from importlib.metadata import version

        return version("fsi-sail")
    import lazy_loader

    if not _lazy:
        _lazy["import"], _, _lazy["__all__"] = lazy_loader.attach_stub(__name__, __file__)
    return _lazy[name] if name == "__all__" else _lazy["import"](name)


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
