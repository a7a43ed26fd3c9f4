"""The three published systems, A, B and C, with the estimators that scikit-learn lacks."""
