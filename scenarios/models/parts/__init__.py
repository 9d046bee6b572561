"""What source models are built from: clocks, circuits, iron cores and disturbances."""
