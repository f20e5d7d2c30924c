from .scene import Building, Scene, manhattan
