"""Files and foreign objects into the model."""
