"""One module for each chapter: a valuation in; exhibits, sentences and findings out."""
