"""Expected values for the crankshaft tests, from RS 2021 Part IX, 2.4 and its
Appendices IV and V, written apart from the Go code. Needs NumPy.

    python3 reference.py > reference.json
"""
import json
import numpy as np
from numpy import exp, pi, sqrt

# The four-stroke crank of docs/crankshaft.md.
D, DBH, RH, TH = 260, 40, 18, 4
DG, DBG, RG, TG = 290, 60, 20, 3
DO, E, W, B, RM = 24, 200, 125, 400, 850
MBN, QN, MBON, ADD = 42000, 330000, 70000, 10
MT = 32*pi/16*(D**4 - DBH**4)/D/1e3  # 32 MPa in the crankpin


def pin_factors(s, w, b, r, dg, dh, ft):
    fsw = (-4.1883 + 29.2004*w - 77.5925*w**2 + 91.9454*w**3 - 40.0416*w**4
           + (1-s)*(9.5440 - 58.3480*w + 159.3415*w**2 - 192.5846*w**3 + 85.2916*w**4)
           + (1-s)**2*(-3.8399 + 25.0444*w - 70.5571*w**2 + 87.0328*w**3 - 39.1832*w**4))
    bending = (2.6914 * fsw * 2.1790*w**0.7171 * (0.6840 - 0.0077*b + 0.1473*b**2) * 0.2081*r**-0.5231
               * (0.9993 + 0.27*dg - 1.0211*dg**2 + 0.5306*dg**3)
               * (0.9978 + 0.3145*dh - 1.5241*dh**2 + 2.4147*dh**3) * ft)
    return bending, torsion_factor(s, w, b, r)


def torsion_factor(s, w, b, r):
    return 0.8 * r**(-0.322 + 0.1015*(1-s)) * (7.8955 - 10.654*b + 5.3482*b**2 - 0.857*b**3) * w**-0.145


def strength(k, y, x, rm=RM):
    return k*(0.42*rm + 39.3)*(0.264 + 1.073*y**-0.2 + (785-rm)/4900 + 196/rm*sqrt(1/x))


def mises(bending, torsion, add=ADD):
    return sqrt((bending + add)**2 + 3*torsion**2)


def principal(bending, torsion):
    return bending/3*(1 + 2*sqrt(1 + 2.25*(torsion/bending)**2))


S = (D + DG)/2 - E
s, w, b, dg, dh, do = S/D, W/D, B/D, DBG/D, DBH/D, DO/D
ft = 1 + (TH + TG)/D*(1.8 + 3.2*s)
aB, aT = pin_factors(s, w, b, RH/D, dg, dh, ft)
r = RG/D
bB = (2.7146 * (-1.7625 + 2.9821*w - 1.5276*w**2 + (1-s)*(5.1169 - 5.8089*w + 3.1391*w**2)
                + (1-s)**2*(-2.1567 + 2.3297*w - 1.2952*w**2))
      * 2.2422*w**0.7548 * (0.5616 + 0.1197*b + 0.1176*b**2) * 0.1908*r**-0.5568
      * (1.0012 - 0.6441*dg + 1.2265*dg**2) * (1.0022 - 0.1903*dh + 0.0073*dh**2) * ft)
bQ = (3.0128 * (0.4368 + 2.1630*(1-s) - 1.5212*(1-s)**2) * w/(0.0637 + 0.9369*w) * (b - 0.5)
      * 0.5331*r**-0.2038 * (0.9937 - 1.1949*dh + 1.7373*dh**2) * ft)
bT = torsion_factor(s, w, b, RG/DG)
gB, gT = 3 - 5.88*do + 34.6*do**2, 4 - 6*do + 30*do**2

wp, wpg = pi/16*(D**4 - DBH**4)/D, pi/16*(DG**4 - DBG**4)/DG
sBN, sQN, sBON = MBN*1e3/(B*W**2/6), QN/(B*W), MBON*1e3/(pi/32*(D**4 - DBH**4)/D)
tN, tNG = MT*1e3/wp, MT*1e3/wpg
sBH, sBG, sBO = aB*sBN, bB*sBN + bQ*sQN, gB*sBON
tH, tG, sTO = aT*tN, bT*tNG, gT*tN
sV = [mises(sBH, tH), mises(sBG, tG), principal(sBO, sTO)]
sDW = [strength(1.05, D, RH), strength(1.05, DG, RG), strength(1, D, DO/2)]

# Each equivalent stress solved for the torque at Q = 1.15.
allowed = [x/1.15 for x in sDW]
limits = [sqrt((allowed[0]**2 - (sBH + ADD)**2)/3)/aT*wp/1e3,
          sqrt((allowed[1]**2 - (sBG + ADD)**2)/3)/bT*wpg/1e3,
          sBO*sqrt((((3*allowed[2]/sBO - 1)/2)**2 - 1)/2.25)/gT*wp/1e3]


def subsurface(t):
    def bend(a, radius):
        return (a-1)*exp(-2*t/radius) + 1 - (2*t/sqrt(W**2 + S**2))**(0.6/sqrt(a))

    def twist(a, radius, d):
        return (a-1)*exp(-t/radius) + 1 - (2*t/d)**(1/sqrt(a))

    return [mises(bend(aB, RH)*sBN, twist(aT, RH, D)*tN),
            mises(bend(bB, RG)*sBN + ((bQ-1)*exp(-2*t/RG) + 1)*sQN, twist(bT, RG, DG)*tNG),
            principal(((gB-1)*exp(-4*t/DO) + 1)*sBON, ((gT-1)*exp(-2*t/DO) + 1)*tN)]


def hardened(surface, share, t):
    return [q for i in range(3) for q in (surface/sV[i], share*sDW[i]/subsurface(t)[i])]


def semi_built():
    """A two-stroke crosshead crank, cast, with a deep recess and no overlap."""
    d, rh, th, dg, dbg, web, width = 600, 40, 55, 600, 115, 330, 1000
    ds, ls, da, peak, em = 620, 330, 1150, 2.0e6, 206000
    web -= th - rh
    s = ((d + dg)/2 - 1100)/d
    bending, torsion = pin_factors(-0.5, web/d, width/d, rh/d, dbg/d, 0, max(1, 1 + th/d*(1.8 + 3.2*s)))
    stress = mises(bending*0.8*400e6/(width*web**2/6), torsion*1.2e9/(pi/16*d**3), 30)
    qa, qs = ds/da, dbg/ds
    return [strength(0.93, d, rh, 600)/stress], [
        0.05*d, 0.05*ds, max(0.015*dg, 0.5*(ds - dg)), 350*ds/em, 350*ds/em + 0.8*ds/1000,
        4e3*2*peak/(pi*0.2*em*ds*ls)*(1 - qa**2*qs**2)/((1 - qa**2)*(1 - qs**2)),
        ds*sqrt(1 - 4000*2*peak/(0.2*pi*ds**2*ls*330))]


def engine_loads(rods):
    """Piston motion by numerical differences, and forces by virtual work."""
    crank, rod, span, omega = 0.2, 0.85, 0.49, 750*pi/30
    deg = np.arange(0, 720, 5.0)
    theta, h = np.radians(deg), 1e-4
    pressure = 0.3 + 17*exp(-(((deg - 10 + 360) % 720 - 360)/35)**2)

    def height(a):
        return crank*np.cos(a) + sqrt(rod**2 - (crank*np.sin(a))**2)

    slope = (height(theta + h) - height(theta - h))/(2*h)
    curve = (height(theta + h) - 2*height(theta) + height(theta - h))/h**2
    down = pressure*1e6*pi/4*0.32**2 + 180*curve*omega**2
    tangential = -down*slope/crank
    side = down*crank*np.sin(theta)/(height(theta) - crank*np.cos(theta))
    radial = down*np.cos(theta) - side*np.sin(theta)
    across = tangential*np.cos(np.radians(60)) + radial*np.sin(np.radians(60))

    def left(force):
        return sum(np.roll(force, delay//5)*(span - x)/span for x, delay in rods)

    right = sum(np.roll(radial, delay//5) for _, delay in rods) - left(radial)
    force = max(np.ptp(left(radial)), np.ptp(right))/2
    oil = max(np.ptp(left(across)*at - sum(np.roll(across, delay//5)*(at - x) for x, delay in rods if x < at))/2
              for at, _ in rods)
    return [force*0.11, force, oil]


def bent_only(tested):
    """Appendix V, 6.2: the torsional strength gains two thirds of what the bending strength gained."""
    torsional = sDW[0]/sqrt(3)*(1 + 2/3*(tested/sDW[0] - 1))
    return 1/sqrt(((sBH + ADD)/tested)**2 + (tH/torsional)**2)


cases = {
    "nominal": [sBN, sQN, sBON, tN, tNG],
    "factors": [aB, 0, aT, bB, bQ, bT, gB, 0, gT],
    "equivalent": sV,
    "strength": sDW,
    "plain": [x/y for x, y in zip(sDW, sV)],
    "torque limit": [min(limits)],
    "gough-pollard": [1/sqrt((x/420)**2 + (y/270)**2) for x, y in ((sBH + ADD, tH), (sBG + ADD, tG), (sBO, sTO))],
    "tested singly": [bent_only(420), strength(1.3, DG, RG)/sV[1], 390/sV[2]],
    "tested weaker": [200/sV[0], sDW[1]/sV[1], sDW[2]/sV[2]],
    "induction": hardened(400 + 0.5*(520 - 400), 0.8, 4),
    "nitrided": hardened(450, 1, 1.2*0.6),
    "nearby": [0.88*sDW[0]/sV[0], sDW[1]/sV[1], sDW[2]/sV[2]],
    "semi-built": semi_built()[0],
    "shrink fit": semi_built()[1],
    "in-line": engine_loads([(0.245, 0)]),
    "vee": engine_loads([(0.21, 0), (0.30, 410)]),
}
print("{\n" + ",\n".join(f'  "{k}": {json.dumps([float(f"{x:.9g}") for x in v])}' for k, v in cases.items()) + "\n}")
