# The checks of .ci/run that take seconds. They use the tools of the active environment, so that
# their versions are those of `pip install -e ".[lint]"`.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^(fsi_sail|plugins)/
        pass_filenames: false
      - id: import-contract
        name: import contract
        entry: lint-imports
        language: system
        files: ^(fsi_sail/|plugins/|pyproject\.toml$)
        pass_filenames: false
