site_name: ramseykit
theme:
  name: material
  font: false
nav:
  - index.md
  - physics/conventions.md
  - physics/engines.md
  - guides/noise.md
  - guides/estimation.md
  - guides/verifying.md
  - findings/paper.md
  - findings/figures.md
  - findings/quantum-noise.md
  - reference/performance.md
  - reference/command.md
  - reference/api.md
  - reference/contributing.md
markdown_extensions:
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
validation:
  omitted_files: warn
  anchors: warn
