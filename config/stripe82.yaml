# The Stripe 82 quasars in ugriz. docs/real-quasars.md says where they come from.
results_folder: results-stripe82
catalogue:
  inputs: [data/stripe82/QSO_S82]
  period_days: [10, 2000]
  injections: {count: 300, amplitude_range: [0.02, 0.5]}
