# A small study with every rule and figure. These keys replace their namesakes in config.yaml.
results_folder: results-quick

merger_time_sets:
  binaries_per_set: 2

amplitude_grid:
  periods_days: [5, 30, 200]
  amplitudes: [0.05, 0.5]

catalogue:
  period_days: [10, 2400]
  top_candidates: 2
  injections: {count: 50, bins: {period: 3, amplitude: 3, time_left: 2}}
  simulated: {n_objects: 200}

power:
  amplitudes: [0.06, 0.125, 0.3]
  false_alarm_rate: 0.02
  noise_trials: 300
  signal_trials: 15

validation:
  calibration: {n_fits: 10, n_wrong_fits: 16, n_searches: 200}
  false_alarms: {n_mocks: 10, n_odd_mocks: 3}
  confusion: {n_mocks: 1}
  quasar_noise: {n_fits: 2, n_searches: 3, n_mocks: 3}
  forecast: {amplitudes: [0.1, 0.5], period_days: [5, 2400], n_draws: 100, n_binaries: 2, n_noise_mocks: 20}
  extensions: {n_fits: 1, n_searches: 8, false_alarm_rate: 0.1, n_null_mocks: 10}
  pulses: {n_mocks: 3, amplitudes: [0.14, 0.56]}
  ringing: {n_mocks: 3, damping_ratios: [0.06, 1], amplitudes: [0.08, 0.3]}
  bands: {n_mocks: 2, amplitudes: [0.08], period_edges_days: [3, 10, 100], period_days: [2.5, 2400]}
  laws: {n_mocks: 3, amplitudes: [0.5], periods_days: [12, 100], merger_years: [15, 100]}
