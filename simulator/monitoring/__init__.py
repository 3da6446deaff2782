"""What a comparison and a calibration share: the record, its residuals, checks and status."""
