"""Newton's method for a body's equilibrium: the loop in `iteration`, and a file for each part.

Cloth turns far more easily than it stretches, so a straight step overstretches it, and the false
tension spoils the next tangent. The strains are therefore unknowns of their own: the material is
linearised about the strains that the last step had to first order (the mixed method of Magisano,
Leonetti and Garcea 2017). Such mixed steps may raise the energy for a while. If they do not soon
bring it down again, a watchdog returns to the best state and asks for descent steps, which are
plain Newton steps with a line search.

The constants of these parts set how fast an equilibrium is found, not where it lies.
"""
