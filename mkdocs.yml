site_name: quarkamp
site_dir: build/site
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks:
  - docs/site_hooks.py
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          # `make docs` lays out the source there as it is installed, with transport/ inside.
          paths: [build/reference]
          options:
            allow_inspection: false
            show_source: false
            show_bases: false
            show_root_heading: true
            heading_level: 3
            filters: ["!^_", "!^model_"]
nav:
  - index.md
  - Learning:
      - tutorial.md
      - glossary.md
  - Tasks:
      - grids.md
      - hydrodynamics.md
      - heavy-ions.md
      - convergence.md
      - rates.md
      - reproduction.md
      - production.md
  - Reference:
      - configuration.md
      - outputs.md
      - particle-lists.md
      - python.md
      - python-reference.md
      - references.md
  - Method:
      - amplitudes.md
      - paper-errors.md
      - transport.md
      - sampling.md
      - kinetic-theory.md
      - quantum.md
      - validation.md
      - speed.md
      - development.md
