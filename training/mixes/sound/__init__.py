"""From notes to sound: samplers, drums, effects and the mixing desk."""
