merger_time_sets: {merger_years: [50], binaries_per_set: 1}
amplitude_grid: {periods_days: [30], amplitudes: [0.3]}
inference: {draws: 300}
catalogue: {shards: 2, top_candidates: 1, injections: {count: 0}, simulated: {n_objects: 24, signal_fraction: 0.2}}
