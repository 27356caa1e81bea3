"""The plan that places each link: its steps in closed form, and by iteration where there is none."""
