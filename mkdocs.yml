site_name: ris-backhaul
site_dir: build/manual
use_directory_urls: false  # so that it opens from disk
strict: true
validation:
  anchors: warn
theme:
  name: readthedocs
  highlightjs: false  # it would come from another host
hooks: [scripts/manual.py]
plugins:
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false, warn_unknown_params: false }
            force_inspection: true  # Scenario's docstring is filled in from its settings
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            heading_level: 3
nav:
  - index.md
  - tutorial.md
  - Use:
      - dashboard.md
      - lecture.md
      - files.md
      - city.md
      - flight-plan.md
      - studies.md
      - workbench.md
      - deployment.md
  - Model:
      - model.md
      - reflections.md
      - optimized.md
      - hardware.md
      - fading.md
      - amplifier.md
      - claims.md
  - Reference:
      - api.md
      - reference.md
      - settings.md
      - performance.md
      - architecture.md
