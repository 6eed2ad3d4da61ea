# The sizes of the published validation, which takes about an hour on two cores.
validation:
  calibration: {n_fits: 200, n_wrong_fits: 30, n_searches: 2000}
  false_alarms: {n_mocks: 1500, n_odd_mocks: 300}
  confusion: {n_mocks: 50}
  quasar_noise: {n_fits: 48, n_searches: 300, n_mocks: 250}
  extensions: {n_fits: 25, n_searches: 100, n_null_mocks: 400}
  pulses: {n_mocks: 30}
  ringing: {n_mocks: 50}
  bands: {n_mocks: 20}
  laws: {n_mocks: 10}
