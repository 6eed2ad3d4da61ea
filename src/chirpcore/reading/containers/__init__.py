"""From bytes to a `RawTable`, whose columns are as stored."""
