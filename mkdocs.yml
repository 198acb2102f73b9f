site_name: ConDTruss
site_dir: build/site
use_directory_urls: false # so that the site also works straight from the disk
exclude_docs: tools/
hooks:
  - docs/tools/top_pages.py

theme:
  name: material
  font: false # its fonts come from another site
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }

markdown_extensions:
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.superfences

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - Overview: README.md
      - tutorial.md
      - concepts.md
      - choosing.md
      - recipes.md
  - Guides:
      - usage.md
      - input.md
      - attaching.md
      - cypher.md
      - pictures.md
      - jobs.md
      - operations.md
      - local-server.md
      - scaling.md
      - performance.md
  - Reference:
      - reference/python.md
      - reference/commands.md
      - reference/procedures.md
  - Project:
      - CHANGELOG.md
      - architecture.md
      - CONTRIBUTING.md
