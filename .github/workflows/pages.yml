# Builds the site and the PDF, and publishes them on GitHub Pages. See "Publishing" in docs/site.md.
# It has been linted with actionlint, but never run.
name: Pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    runs-on: ubuntu-24.04 # which comes with Chrome
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install a font for the glossary's Korean
        run: sudo apt-get update && sudo apt-get install -y fonts-nanum
      - run: python tasks.py book
      - run: python tasks.py pdf
      - uses: actions/upload-pages-artifact@v4
        with:
          path: _build/html

  deploy:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
