"""What ties one joint to another: gears, racks, belts and screws."""
