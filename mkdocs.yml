site_name: pbl-scm
use_directory_urls: false # so that the site also opens from a folder
theme:
  name: material
  font: false # nothing is fetched from the network
  features: [navigation.tabs, navigation.footer, content.code.copy]
extra_css: [site/style.css]
hooks: [docs/site/hooks.py]
exclude_docs: |
  *.py
  *.toml
  *.ipynb
  __pycache__/
not_in_nav: licence.md
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Manual:
      - manual/running.md
      - manual/score.md
      - manual/schemes.md
      - manual/tapers.md
      - manual/own-scheme.md
      - manual/check.md
      - manual/fortran.md
      - Your forecast model: manual/your-model.md
      - manual/own-storm.md
      - manual/cases.md
      - manual/observations.md
      - manual/sweeps.md
      - manual/calibration.md
      - manual/cluster.md
      - manual/report.md
      - manual/figures.md
      - A whole storm: manual/section.md
      - Rolls: manual/rolls.md
      - Making a reference: manual/les.md
      - 3D fields: manual/fields.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - reference/parameters.md
      - reference/formulas.md
      - reference/case-keys.md
      - reference/case-tables.md
      - reference/column.md
      - reference/score.md
      - Flags: reference/flags.md
      - reference/output.md
      - reference/mynn.md
      - reference/edmf-tke.md
      - reference/contract.md
      - reference/scheme-fields.md
      - reference/examples.md
      - Checks: reference/checks.md
      - reference/fortran.md
      - reference/your-model.md
      - reference/file-formats.md
      - reference/dephy.md
      - New cases: reference/new-case.md
      - reference/observations.md
      - reference/studies.md
      - reference/calibration.md
      - reference/cluster.md
      - reference/report.md
      - reference/section.md
      - reference/rolls.md
      - reference/fields.md
  - Validation:
      - Overview: validation/README.md
      - validation/cases.md
      - validation/les.md
      - validation/observations.md
      - validation/fortran.md
      - validation/scores.md
      - validation/answers.md
      - validation/findings.md
      - validation/mynn.md
      - validation/eyewall.md
      - validation/edmf-tke.md
      - validation/tapers.md
      - validation/section.md
      - validation/rolls.md
      - validation/ordinary-weather.md
      - validation/fine.md
      - validation/tuned.md
      - validation/numerics.md
      - validation/speed.md
  - Bibliography: bibliography.md
  - Contributing: contributing.md
