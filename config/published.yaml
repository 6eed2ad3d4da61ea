# The sizes of the published validation. They are smaller than the defaults, so that it takes under an hour on two cores.
validation:
  calibration: {n_fits: 200, n_wrong_fits: 25, n_searches: 2000}
  false_alarms: {n_mocks: 1000, n_odd_mocks: 250}
  real_quasars:
    sets:
      MACHO: {replicates: 2, injections: 3}
      CRTS: {replicates: 1, injections: 1}
  confusion: {n_mocks: 40}
  quasar_noise: {n_fits: 40, n_searches: 200, n_mocks: 200}
  extensions: {n_fits: 20, n_searches: 100, n_null_mocks: 300}
  pulses: {n_mocks: 25}
  ringing: {n_mocks: 40}
  bands: {n_mocks: 20}
  laws: {n_mocks: 10}
