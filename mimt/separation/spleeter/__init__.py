"""Deezer's Spleeter (Hennequin, Khlif, Voituret and Moussallam, 2020) without TensorFlow."""
