"""The score on the screen: notated once, cut into sheets and engraved by Verovio."""
