//! Pixel filters, accumulation, image files and error metrics.
