site_name: OtsuVulture
# The pages then open from a disk too, though the search needs a server.
use_directory_urls: false
strict: true
theme:
  name: readthedocs
  highlightjs: false # It would be fetched from the network.
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Learning:
      - tutorial.md
      - recipes.md
      - how-it-works.md
  - Using:
      - window.md
      - batches.md
      - auto.md
      - presets.md
      - strokes.md
      - tuning.md
      - objects.md
      - scoring.md
      - python.md
  - Reference:
      - settings.md
      - inputs.md
      - methods.md
      - classic.md
  - Measurements:
      - quality.md
      - performance.md
      - papers.md
  - Developing:
      - installing.md
      - architecture.md
      - preprocessing.md
