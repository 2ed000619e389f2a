"""The web app behind `mimt serve`. Private: only its routes under /api are promised."""
