<!-- Beckmann's distribution, whose grain follows u on a rectangle, a disk and a sphere. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf type="roughconductor" id="subject">
    <string name="material" value="Al"/>
    <float name="alpha_u" value="0.2"/>
    <float name="alpha_v" value="0.6"/>
  </bsdf>
  <shape type="rectangle">
    <transform name="to_world">
      <scale value="0.85, 0.55, 1"/>
      <rotate x="1" angle="-70"/>
      <translate value="-0.05, 0.2, 0.4"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="disk">
    <transform name="to_world">
      <scale value="0.45"/>
      <rotate x="1" angle="-25"/>
      <translate value="-0.45, 0.9, -0.3"/>
    </transform>
    <ref id="subject"/>
  </shape>
  <shape type="sphere">
    <point name="center" value="0.45, 0.9, -0.3"/>
    <float name="radius" value="0.42"/>
    <ref id="subject"/>
  </shape>
</scene>
