site_name: ramseykit
theme:
  name: material
  font: false
nav:
  - index.md
  - conventions.md
  - engines.md
  - noise.md
  - estimation.md
  - verifying.md
  - paper.md
  - figures.md
  - quantum-noise.md
  - performance.md
  - command.md
  - api.md
  - contributing.md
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
